// SPDX-License-Identifier: GPL-2.0-only
#pragma once

#include "ns3/mmimo-types.h"

#include <cstddef>
#include <cstdint>
#include <functional>

namespace ns3::mmimo
{

/// Shares out loops whose turns do not depend on one another.
class Threads
{
  public:
    static constexpr uint32_t LONGEST_RUN = 8;

    /// Whether the module was built with OpenMP.
    static bool AreAvailable();

    Threads() = default;

    /// Throws std::invalid_argument for several, unless they are available.
    explicit Threads(uint32_t count);

    uint32_t GetCount() const
    {
        return m_count;
    }

    /// These if a loop is safe to share, and otherwise the calling thread alone.
    Threads If(bool safe) const
    {
        return safe ? *this : Threads();
    }

    /**
     * Calls body(worker, index) for each index from first up to end. Calls with the same worker,
     * which is below GetCount, follow one another. The exception of the lowest index is thrown on.
     *
     * \param first the first index
     * \param end one past the last
     * \param work the rough cost of one call, in complex multiplications
     * \param body which must not touch ns-3's objects or copy a Ptr
     */
    template <typename Body>
    void ForEach(uint32_t first, uint32_t end, size_t work, Body body) const
    {
        ForEachRun({first, end - first}, work, [&](size_t worker, Subcarriers run) {
            for (uint32_t i = run.first; i < run.End(); ++i)
            {
                body(worker, i);
            }
        });
    }

    /// The same with body(worker, run), for runs of a subband whose vectors fit a core's cache.
    template <typename Body>
    void ForEachRun(Subcarriers subband, size_t work, Body body) const
    {
        const size_t count = subband.count;
        const size_t parts = m_count == 1 ? 1 : CountParts(count, work);
        const auto run = [&](size_t part) {
            const auto end = static_cast<uint32_t>(subband.first + count * (part + 1) / parts);
            for (auto i = static_cast<uint32_t>(subband.first + count * part / parts); i < end;
                 i += LONGEST_RUN)
            {
                body(part, Subcarriers{i, std::min(LONGEST_RUN, end - i)});
            }
        };
        parts == 1 ? run(0) : RunParts(parts, std::cref(run));
    }

  private:
    size_t CountParts(size_t count, size_t work) const;
    void RunParts(size_t parts, const std::function<void(size_t)>& run) const;

    uint32_t m_count{1};
};

} // namespace ns3::mmimo
