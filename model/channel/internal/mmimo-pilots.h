// SPDX-License-Identifier: GPL-2.0-only
#pragma once

#include "mmimo-channel-settings.h"
#include "mmimo-channel-source.h"
#include "mmimo-large-scale.h"

namespace ns3::mmimo
{

/// Who sends which pilot, and how strongly each arrives. This sets the quality of the estimates.
class Pilots
{
  public:
    /**
     * Puts the stations into as many groups as the reuse factor, each as far as it can be from
     * those before it in its group. The k-th users of a group's cells share a pilot.
     */
    Pilots(const Terminals& terminals, const ChannelSettings& settings);

    /// Sends the pilots, at the start of a coherence block.
    void Send(LargeScale& largeScale, ChannelSource& source);

    /// False with perfect estimates.
    bool AreSent() const
    {
        return !m_senders.empty();
    }

    /// The share of symbols that pilots leave.
    double GetDataShare() const
    {
        return m_dataShare;
    }

    /// A stream to a user from its own station, without regularisation.
    const Stream& GetStream(uint32_t user) const
    {
        return m_streams[user];
    }

  private:
    void Assign(uint32_t reuse);

    const Terminals& m_terminals;
    Band m_band;
    /// By pilot: its users, in the order of their ids. There are as many pilots as pilot symbols.
    std::vector<std::vector<uint32_t>> m_senders;
    std::vector<Stream> m_streams; ///< by user
    double m_dataShare{1};
};

} // namespace ns3::mmimo
