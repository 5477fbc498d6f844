within;
package $package "The properties of a fluid, from thermcond. README.txt describes them."
end $package;
