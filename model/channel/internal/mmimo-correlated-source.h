// SPDX-License-Identifier: GPL-2.0-only
#pragma once

#include "mmimo-channel-source.h"
#include "mmimo-paths.h"
#include "mmimo-terminal.h"

#include "ns3/vector.h"

#include <map>

namespace ns3::mmimo
{

/**
 * Rayleigh fading that is correlated over frequency, over time, or both.
 *
 * A link has paths of equal power with exponential delays, each with independent Gaussian responses
 * at the antennas. With Doppler, a path keeps its responses for good and arrives from a random
 * azimuth, so its phase follows the nodes' positions (Clarke's model).
 */
class CorrelatedSource : public ChannelSource
{
  public:
    struct Settings
    {
        double carrierHz{0};
        double subcarrierHz{0};
        double delaySpreadS{0}; ///< 0 for independent subcarriers
        bool doppler{false};
    };

    CorrelatedSource(const Terminals& terminals, const Settings& settings, uint64_t key);

    void GetChannel(const LinkAt& link,
                    uint32_t subcarrier,
                    uint32_t antennas,
                    float* vector) override;
    void BeginBlock() override;
    bool Ages() const override;

  private:
    struct Motion
    {
        Vector position;
        Vector velocity;
    };

    /// Notes how those terminals move that are not yet in the list.
    static void Record(const std::vector<Ptr<Terminal>>& terminals, std::vector<Motion>& motions);

    std::vector<Paths::Path> DrawPaths(const LinkAt& link, uint64_t key);

    const Terminals& m_terminals;
    Settings m_settings;
    uint64_t m_key;
    std::vector<Motion> m_stations; ///< at the start of the block
    std::vector<Motion> m_users;
    std::map<std::pair<uint32_t, uint32_t>, Paths> m_links; ///< those of this block
    size_t m_bytes{0};
    std::vector<float> m_scratch;
};

} // namespace ns3::mmimo
