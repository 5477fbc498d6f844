  pure function $name
    $inputs
    output Real y(unit = "$unit");
    external "C" y = ${package}_${file}_value($index, $arguments)
      annotation(Library = "thermcond", Include = "#include \"${package}_functions.h\"");
    annotation(derivative = ${name}_der);
  end $name;

  pure function ${name}_der
    $inputs
    $changes
    output Real der_y;
    external "C" der_y = ${package}_${file}_change($index, $arguments, $changed)
      annotation(Library = "thermcond", Include = "#include \"${package}_functions.h\"");
  end ${name}_der;
