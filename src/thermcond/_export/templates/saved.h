static tc_saved $name = {"$package", __FILE__, "../Data/$file.tcf", $input_count, $output_count, NULL};
static TC_THREAD_LOCAL double ${name}_numbers[TC_NUMBERS($input_count, $output_count)];
static TC_THREAD_LOCAL tc_last_call ${name}_last;

static double ${name}_value(int output, $inputs) {
    const double inputs[] = {$arguments};
    return tc_value(&$name, &${name}_last, ${name}_numbers, output, inputs);
}

static double ${name}_change(int output, $inputs, $changes) {
    const double inputs[] = {$arguments}, changes[] = {$changed};
    return tc_change(&$name, &${name}_last, ${name}_numbers, output, inputs, changes);
}
