// SPDX-License-Identifier: GPL-2.0-only
#pragma once

#include "../../../model/network/internal/mmimo-stepped-controller.h"
#include "mmimo-scenario-flags.h"

#include "ns3/mmimo-scenario.h"

#include <cmath>

namespace ns3::mmimo
{

/// The settings of mmimo-network that are no attributes.
struct NetworkOptions
{
    ScenarioSettings scenario;
    Time duration{Seconds(2)};
    std::string rate{"20Mbps"};
    std::string allocator{"dual"};
    std::string scheduler{"rr"};
    std::string queueDisc{"none"};
    std::string multipath{"rayleigh"};
    std::string preset{"paper"};
    std::string controller{"none"};
    Ptr<SteppedController> ownController; ///< the caller's, which delegates to a --controller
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

    using Flags::NameFlagsIn;
    using Flags::NameGivenIn;
    using Flags::NoteIdleAttributes;
    using Flags::Take;
    using Flags::Withdraw;

    /// After parsing: sets what follows from other flags, and notes those that have no effect.
    void Settle();

    /// After that, and before any device is installed.
    NetworkHelper& Configure(NetworkHelper& helper);

    /// Once it is built: takes from a station what holds where the frame or the array overrules a
    /// flag.
    void Follow(const BaseStationNetDevice& station);

    NetworkOptions& GetOptions()
    {
        return m_options;
    }

  private:
    NetworkOptions& m_options;
    ScenarioFlags m_study;
};

} // namespace ns3::mmimo
