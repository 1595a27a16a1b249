// SPDX-License-Identifier: GPL-2.0-only
#pragma once

#include "mmimo-flow.h"

#include <functional>
#include <set>
#include <string>

namespace ns3
{
class QueueDisc;
class QueueDiscItem;
} // namespace ns3

namespace ns3::mmimo
{

/// Throws std::invalid_argument unless the text names a queue disc that can be a user's own.
void CheckQueueDisc(const std::string& description);

/// One of ns-3's queue discs, which holds the frames of one flow until a transport block has room.
class FrameDisc
{
  public:
    /**
     * \param description a type's name, and any attributes in brackets
     * \param mtu is the quantum of a flow-queueing disc
     * \param stream of the disc's random drops
     * \param dropped is told of each frame that the disc drops
     */
    FrameDisc(const std::string& description,
              uint32_t mtu,
              int64_t stream,
              std::function<void(const Frame&)> dropped);
    ~FrameDisc();
    FrameDisc(const FrameDisc&) = delete;
    FrameDisc& operator=(const FrameDisc&) = delete;

    /// Tells whether the disc kept it.
    bool Enqueue(const Frame& frame);

    /// The next frame, and since when it has waited. The disc may drop others first.
    std::optional<std::pair<Frame, Time>> Dequeue();

    uint32_t GetPackets() const
    {
        return static_cast<uint32_t>(m_arrivals.size());
    }

    uint64_t GetBits() const
    {
        return m_bits;
    }

    /// There must be a frame.
    const Time& GetOldest() const
    {
        return *m_arrivals.begin();
    }

  private:
    void Forget(const Frame& frame, const Time& arrival);
    void OnDrop(Ptr<const QueueDiscItem> item);

    Ptr<QueueDisc> m_disc;
    std::function<void(const Frame&)> m_dropped;
    std::multiset<Time> m_arrivals;
    uint64_t m_bits{0};
};

} // namespace ns3::mmimo
