// Reads the file of a saved function, and finds its tables. _functions/saved.py writes it, and describes its parts.
#pragma once
#include <cerrno>
#include <cstdint>
#include <cstdio>
#include <cstdlib>
#include <cstring>
#if defined(_WIN32)
#include <windows.h>
#endif

#include "build.h"

namespace {

constexpr char MAGIC[] = "\x89TCF\r\n\x1a\n";
constexpr size_t ALIGNMENT = 64;             // of the tables: a cache line
constexpr std::uint64_t LARGEST = 1u << 30;  // bytes; the largest function takes a sixth of this
constexpr int LONGEST_PATH = 4096;           // on Windows; it is the limit of Linux

struct Header {
    char magic[8];
    std::uint32_t checksum;  // of all that follows it
    std::uint32_t table_format;
    std::uint64_t tables_start, size;
};
constexpr size_t SUMMED_FROM = offsetof(Header, table_format);

// A text for the user. It ends in a zero, and is cut short if it must be.
struct Message {
    char *text;
    size_t size;
    const char *path;

    template <class... Values> bool refuse(const char *cause, Values... values) const {
        char filled[256];
        std::snprintf(filled, sizeof filled, cause, values..., 0);  // the 0 keeps a plain cause from a warning
        if (text && size) std::snprintf(text, size, "cannot open %s: %s", path, filled);
        return false;
    }
};

// The CRC-32 of zlib, eight bytes at a time.
std::uint32_t checksum(const char *bytes, size_t size) {
    std::uint32_t table[8][256], sum = ~0u;
    for (std::uint32_t byte = 0; byte < 256; ++byte) {
        std::uint32_t rest = byte;
        for (int bit = 0; bit < 64; ++bit) {
            rest = rest >> 1 ^ (rest & 1 ? 0xedb88320 : 0);
            if (bit % 8 == 7) table[bit / 8][byte] = rest;
        }
    }
    for (std::uint64_t word; size >= 8; bytes += 8, size -= 8) {
        std::memcpy(&word, bytes, 8);
        word ^= sum, sum = 0;
        for (int k = 0; k < 8; ++k) sum ^= table[7 - k][word >> 8 * k & 255];
    }
    while (size--) sum = sum >> 8 ^ table[0][(sum ^ *bytes++) & 255];
    return ~sum;
}

struct File {
    void *memory;  // for the caller to free
    const char *tables;
    size_t tables_start, tables_size;
};

bool read_opened(std::FILE *stream, const Message &message, File *file) {
    Header header = {};
    size_t got = std::fread(&header, 1, sizeof header, stream);
    if (std::ferror(stream)) return message.refuse("%s", std::strerror(errno));
    if (got == 0) return message.refuse("it is empty");
    if (std::memcmp(header.magic, MAGIC, got < sizeof header.magic ? got : sizeof header.magic))
        return message.refuse("it is not a saved property function");
    long size = std::fseek(stream, 0, SEEK_END) ? -1 : std::ftell(stream);
    if (size < 0 || std::fseek(stream, 0, SEEK_SET)) return message.refuse("it is not a plain file");
    if (got < sizeof header || header.size > std::uint64_t(size)) return message.refuse("it is cut short");
    if (header.size > LARGEST) return message.refuse("it is larger than 1 GiB");
    if (header.size < std::uint64_t(size) || header.tables_start < sizeof header ||
        header.tables_start > header.size || header.tables_start % ALIGNMENT)
        return message.refuse("it is damaged");

    if (!(file->memory = std::malloc(size + ALIGNMENT))) return message.refuse("there is not enough memory");
    char *bytes = static_cast<char *>(file->memory) + -reinterpret_cast<std::uintptr_t>(file->memory) % ALIGNMENT;
    if (std::fread(bytes, 1, size, stream) != size_t(size)) return message.refuse("it is cut short");
    if (checksum(bytes + SUMMED_FROM, size - SUMMED_FROM) != header.checksum) return message.refuse("it is damaged");
    if (header.table_format != TABLE_FORMAT)
        return message.refuse("its tables have format %u, and this library reads format %d; %s", header.table_format,
                              int(TABLE_FORMAT),
                              header.table_format > TABLE_FORMAT
                                  ? "use the library of the thermcond that saved it, or convert it in Python with "
                                    "thermcond.load(path).save(path)"
                                  : "convert it in Python with thermcond.load(path).save(path)");
    file->tables = bytes + header.tables_start;
    file->tables_start = header.tables_start, file->tables_size = header.size - header.tables_start;
    return true;
}

bool read_file(const Message &message, File *file) {
#if defined(_WIN32)  // whose fopen knows only the letters of one code page
    wchar_t path[LONGEST_PATH];
    if (!MultiByteToWideChar(CP_UTF8, MB_ERR_INVALID_CHARS, message.path, -1, path, LONGEST_PATH))
        return message.refuse("its path is not in UTF-8, or is too long");
    std::FILE *stream = _wfopen(path, L"rb");
#else
    std::FILE *stream = std::fopen(message.path, "rb");
#endif
    if (!stream) return message.refuse("%s", std::strerror(errno));
    bool is_read = read_opened(stream, message, file);
    std::fclose(stream);
    return is_read;
}

}  // namespace
