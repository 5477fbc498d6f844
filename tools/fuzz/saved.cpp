// Fuzzes tc_open, and the calls of whatever it opens. .ci/fuzz-library builds and runs it.
//
// An input whose first byte is a multiple of 8 is a file. Any other edits the tables of a sound file, behind its
// checksum: those are too large to be inputs themselves.
#include <sys/mman.h>
#include <unistd.h>

#include <cmath>
#include <filesystem>
#include <set>
#include <string>
#include <vector>

#include "library/thermcond.cpp"

namespace {

struct Sound {
    File file;
    std::vector<size_t> structure;  // the offsets of what looks like a count or an index, and of its neighbours
};

auto &sound_files = *new std::vector<Sound>;  // never destroyed, or their memory would count as leaked

std::vector<size_t> structure_of(const File &file) {
    std::set<size_t> found;
    for (size_t at = 0; at + 4 <= file.tables_size; at += 4) {
        int word;
        std::memcpy(&word, file.tables + at, 4);
        if (word && word >= -1 && word < 65536)
            for (size_t near = at < 16 ? 0 : at - 16; near <= at + 16; near += 4) found.insert(near);
    }
    return {found.begin(), found.end()};
}

// Between them, the numbers give each pair a liquid, a wet state and a vapour of the seeds' fluids.
void exercise(const tc_function *function, unsigned choice) {
    static const double numbers[] = {0, 0.4, 1, 20, 280, 330, 1100, 1500, 1.8e5, 3e5, 4.5e5, 4e6, -1, NAN, INFINITY};
    constexpr int STATES = 12, KINDS = sizeof numbers / sizeof *numbers;
    int width = tc_input_count(function), height = tc_output_count(function), statuses[STATES];
    std::vector<double> inputs(STATES * width, 0.3), outputs(STATES * height), slopes(width * height);
    for (int i = 0; i < STATES; ++i)
        for (int k = 0; k < 2; ++k) {
            static const std::pair<const char *, int> usual[] = {{"Q", 0}, {"T", 4}, {"rho", 3}, {"s", 6}, {"p", 9}};
            int first = 8;
            for (auto [name, start] : usual) first = std::strcmp(tc_input_name(function, k), name) ? first : start;
            choice = choice * 1103515245 + 12345;
            inputs[i * width + k] = numbers[i < 9 ? first + (k ? i % 3 : i / 3) : (choice >> 16) % KINDS];
        }
    if (!tc_output_name(function, height - 1)) std::abort();
    tc_call_many(function, STATES, inputs.data(), outputs.data(), statuses);
    for (int i = choice % 3; i < STATES; i += 3) {
        statuses[i] = tc_jacobian(function, &inputs[i * width], outputs.data(), slopes.data());
        tc_call(function, &inputs[i * width], outputs.data());
    }
    for (int status : statuses)
        if (status < TC_OK || status > TC_AMBIGUOUS) std::abort();
}

void as_file(std::string bytes, bool is_sealed) {
    if (is_sealed && bytes.size() >= sizeof(Header)) {
        Header header;
        std::memcpy(&header, bytes.data(), sizeof header);
        header.size = bytes.size();
        std::memcpy(bytes.data(), &header, sizeof header);
        header.checksum = checksum(bytes.data() + SUMMED_FROM, bytes.size() - SUMMED_FROM);
        std::memcpy(bytes.data(), &header, sizeof header);
    }
    int descriptor = memfd_create("saved", 0);
    char error[40];
    if (write(descriptor, bytes.data(), bytes.size()) < 0) std::abort();
    tc_function *function = tc_open(("/proc/self/fd/" + std::to_string(descriptor)).c_str(), error, sizeof error);
    if (!function == !*error) std::abort();
    if (function) exercise(function, bytes.size());
    tc_close(function);
    close(descriptor);
}

// An edit has three bytes for its place, one for its kind, and four for its value.
void as_edits(const Sound &sound, const std::uint8_t *edits, size_t size) {
    static const double extremes[] = {NAN, INFINITY, -INFINITY, 0, -1, 1e300, -1e300, 1e-320};
    char *tables = const_cast<char *>(sound.file.tables);
    std::vector<std::pair<size_t, std::uint64_t>> before;
    unsigned choice = 0;
    for (; size >= 8 && before.size() < 16; edits += 8, size -= 8) {
        size_t place = edits[0] | edits[1] << 8 | edits[2] << 16, kind = edits[3] % 8;
        size_t at = kind < 7 ? sound.structure[place % sound.structure.size()] : 4 * place % sound.file.tables_size;
        if (at + 8 > sound.file.tables_size) continue;
        int word, given;
        std::memcpy(&before.emplace_back(at, 0).second, tables + at, 8);
        std::memcpy(&word, tables + at, 4), std::memcpy(&given, edits + 4, 4);
        choice += given;
        word = kind == 0 ? given : kind < 3 ? std::int8_t(given) : kind == 3 ? word ^ 1 << (given & 15) : given & 1;
        if (kind < 5) std::memcpy(tables + at, &word, 4);
        else std::memcpy(tables + at, &extremes[given & 7], 8);
    }
    auto *function = static_cast<tc_function *>(std::calloc(1, sizeof(tc_function)));
    Message message = {nullptr, 0, ""};
    function->file = sound.file, function->file.memory = nullptr;
    if (choose_builds(message, function) && open_tables(message, function)) exercise(function, choice);
    tc_close(function);
    for (; !before.empty(); before.pop_back()) std::memcpy(tables + before.back().first, &before.back().second, 8);
}

}  // namespace

extern "C" int LLVMFuzzerInitialize(int *, char ***) {
    std::filesystem::directory_iterator folder(std::getenv("SOUND_FILES"));
    for (const auto &path : std::set<std::filesystem::path>(begin(folder), end(folder))) {
        Sound &sound = sound_files.emplace_back();
        if (!read_file({nullptr, 0, path.c_str()}, &sound.file)) std::abort();
        sound.structure = structure_of(sound.file);
    }
    return 0;
}

extern "C" int LLVMFuzzerTestOneInput(const std::uint8_t *data, size_t size) {
    if (size < 2) return 0;
    if (data[0] % 8 == 0) as_file({data + 2, data + size}, data[1] % 4);
    else as_edits(sound_files[data[1] % sound_files.size()], data + 2, size - 2);
    return 0;
}
