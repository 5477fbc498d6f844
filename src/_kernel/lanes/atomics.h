// Flags that threads share. Whoever reads a flag also sees all that was written before it was set.
#pragma once
#include <atomic>

inline namespace THERMCOND_BUILD {

static_assert(sizeof(std::atomic<char>) == 1 && std::atomic<char>::is_always_lock_free);

inline char read_flag(const char *flag) {
    return reinterpret_cast<const std::atomic<char> *>(flag)->load(std::memory_order_acquire);
}

inline void set_flag(char *flag, char value) {
    reinterpret_cast<std::atomic<char> *>(flag)->store(value, std::memory_order_release);
}

// Sets a flag that was clear, and tells whether this thread was the one to do so.
inline bool claim_flag(char *flag) {
    return !read_flag(flag) && !reinterpret_cast<std::atomic<char> *>(flag)->exchange(1, std::memory_order_acquire);
}

}  // namespace
