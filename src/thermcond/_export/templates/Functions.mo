within $package;
package Functions "Plain functions, named by their output and their inputs. A state without a value is an error."
$functions
end Functions;
