// A pool of helper threads. A caller offers a job, works on it itself, and then waits only for the
// helpers that have joined. OpenMP's barrier would also wait for those that another process keeps
// off the cores, which makes two threads much slower than one on a busy machine.
#pragma once

#include <algorithm>
#include <atomic>
#include <chrono>
#include <condition_variable>
#include <mutex>
#include <system_error>
#include <thread>
#include <vector>

namespace mfsn {

struct Job {
    int (*work)(void* context, int helper) = nullptr;  // helpers are numbered from 1
    void* context = nullptr;
    int wanted = 0, joined = 0;
    std::atomic<int> running{0};
};

// A pool is never destroyed, because its threads may outlive the interpreter.
class Pool {
  public:
    void offer(Job* job) {
        {
            std::lock_guard<std::mutex> lock(mutex_);
            jobs_.push_back(job);
            places_ += job->wanted;
            try {
                for (; idle_ < places_; ++idle_) std::thread(&Pool::help, this).detach();
            } catch (const std::system_error&) {  // the job then runs on fewer threads
            }
        }
        for (int helper = 0; helper < job->wanted; ++helper) offered_.notify_one();
    }

    // No helper joins the job after this.
    void withdraw(Job* job) {
        std::lock_guard<std::mutex> lock(mutex_);
        places_ -= job->wanted - job->joined;
        job->wanted = job->joined;
        jobs_.erase(std::remove(jobs_.begin(), jobs_.end(), job), jobs_.end());
    }

    // Returns whether the helpers of a withdrawn job have all left it within some milliseconds.
    bool wait(Job* job, int milliseconds) {
        auto left = [job] { return job->running == 0; };
        if (spin(left, false)) return true;
        std::unique_lock<std::mutex> lock(mutex_);
        return finished_.wait_for(lock, std::chrono::milliseconds(milliseconds), left);
    }

  private:
    // Most waits are shorter than the time to wake a thread, so a thread stays awake about as long.
    template <class Condition>
    static bool spin(Condition holds, bool yielding) {
        const auto end = std::chrono::steady_clock::now() + std::chrono::microseconds(50);
        while (!holds()) {
            if (std::chrono::steady_clock::now() > end) return false;
            if (yielding) std::this_thread::yield();
        }
        return true;
    }

    void help() {
        auto needed = [this] { return places_ > 0; };
        for (;;) {
            spin(needed, true);  // it may share its core with the caller, who has work to do
            std::unique_lock<std::mutex> lock(mutex_);
            offered_.wait(lock, needed);
            Job* job = jobs_.front();
            const int helper = ++job->joined;
            if (helper == job->wanted) jobs_.erase(jobs_.begin());
            --places_, --idle_, ++job->running;
            lock.unlock();
            job->work(job->context, helper);
            lock.lock();
            ++idle_;
            if (--job->running == 0) finished_.notify_all();  // the job may be gone from here on
        }
    }

    std::mutex mutex_;
    std::condition_variable offered_, finished_;
    std::vector<Job*> jobs_;      // those that want more helpers
    std::atomic<int> places_{0};  // the helpers that they want
    int idle_ = 0;
};

}  // namespace mfsn
