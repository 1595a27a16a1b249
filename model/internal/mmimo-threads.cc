// SPDX-License-Identifier: GPL-2.0-only

// The one file that is compiled with OpenMP. In the others, Eigen would start threads of its own.

#include "mmimo-threads.h"

#include "mmimo-check.h"

#include <algorithm>
#include <exception>
#include <vector>

#if defined(_OPENMP) && !defined(__clang__)
#include <omp.h>
#include <pthread.h>
#endif

namespace ns3::mmimo
{

bool
Threads::AreAvailable()
{
#ifdef _OPENMP
    return true;
#else
    return false;
#endif
}

Threads::Threads(uint32_t count)
    : m_count(count)
{
    if (count > 1 && !AreAvailable())
    {
        Refuse("Threads is ",
               count,
               ", but must be 1, as the module was built without OpenMP. GCC has it, and Clang "
               "needs libomp-dev");
    }
#if defined(_OPENMP) && !defined(__clang__)
    // After a fork, GCC's runtime would wait for ever for threads that only the parent has.
    if (count > 1)
    {
        [[maybe_unused]] static const int once =
            pthread_atfork([] { omp_pause_resource_all(omp_pause_soft); }, nullptr, nullptr);
    }
#endif
}

size_t
Threads::CountParts(size_t count, size_t work) const
{
    // About a microsecond, which is what it takes to hand a part to a waiting thread.
    constexpr size_t LEAST_WORK = 8192;
    return std::max<size_t>(1, std::min({size_t{m_count}, count, count * work / LEAST_WORK}));
}

void
Threads::RunParts(size_t parts, const std::function<void(size_t)>& run) const
{
    std::vector<std::exception_ptr> errors(parts);
    // The team keeps its size, or the runtime would end and start threads from loop to loop.
#ifdef _OPENMP
#pragma omp parallel for schedule(static, 1) num_threads(m_count)
#endif
    for (size_t part = 0; part < parts; ++part)
    {
        try
        {
            run(part);
        }
        catch (...)
        {
            errors[part] = std::current_exception();
        }
    }
    for (const std::exception_ptr& error : errors)
    {
        if (error)
        {
            std::rethrow_exception(error);
        }
    }
}

} // namespace ns3::mmimo
