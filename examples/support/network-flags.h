// SPDX-License-Identifier: GPL-2.0-only
#pragma once

#include "roaming.h"
#include "scenario-flags.h"
#include "scenario.h"

namespace ns3::mmimo::example
{

/// The settings of mmimo-network that are no attributes.
struct NetworkOptions
{
    ScenarioSettings scenario;
    Roaming roaming;
    Time duration{Seconds(2)};
    std::string rate{"20Mbps"};
    std::string allocator{"dual"};
    std::string scheduler{"rr"};
    std::string queueDisc{"none"};
    std::string multipath{"rayleigh"};
    std::string preset{"paper"};
    double batteryJ{NAN};
    bool userEnergy{false};
    bool pcap{false};
    bool traces{true};
    bool map{false};
};

/// The flags of mmimo-network, which are also the keywords of the Python package.
class NetworkFlags : public Flags
{
  public:
    /// The flags write to the options, whose present values are the defaults.
    explicit NetworkFlags(NetworkOptions& options);

    /// After parsing: sets what follows from other flags, and notes those that have no effect.
    void Settle();

    /// After that, and before any device is installed.
    void Configure(NetworkHelper& helper);

    NetworkOptions& GetOptions()
    {
        return m_options;
    }

  private:
    NetworkOptions& m_options;
    ScenarioFlags m_study;
};

} // namespace ns3::mmimo::example
