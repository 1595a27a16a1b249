// SPDX-License-Identifier: GPL-2.0-only
#pragma once

#include "ns3/mmimo-power-profile.h"
#include "ns3/mmimo-types.h"
#include "ns3/nstime.h"
#include "ns3/object.h"

#include <vector>

namespace ns3::mmimo
{

/**
 * \ingroup mmimo-power
 * The costs that the station bears by itself, and that allocators do not plan with.
 */
struct SwitchingCost
{
    double antennaWakeS{0};
    double antennaWakeJ{0}; ///< for each antenna
    double antennaHysteresisS{0};
    double outageW{0};
    double uplinkAntennaShare{1}; ///< of an antenna's power, while the station does not send
    double standbyW{0};           ///< while it is switched off
    double restartS{0};
    double restartJ{0}; ///< on top of standbyW
};

/**
 * \ingroup mmimo-power
 * What a station consumes, and the costs of sleeping and waking. By default that is static +
 * antennas x circuit + radiated / efficiency. A change of an attribute takes effect in the next
 * interval.
 */
class PowerModel : public Object
{
  public:
    /// How a station spends one direction's part of an interval.
    struct OperatingPoint
    {
        uint32_t antennas{1}; ///< that are on; at least 1
        double radiatedW{0};  ///< by all of them while it sends; 0 in the uplink
        double timeShare{1};  ///< in which it sends or receives; it micro-sleeps in the rest
        Direction direction{Direction::DOWNLINK};
    };

    static TypeId GetTypeId();

    /**
     * The mean draw at a point. Override it for hardware of your own. It is called often, also for
     * points that the station never takes, and must give a number that is not negative.
     */
    virtual double GetPowerW(const OperatingPoint& point) const;

    /**
     * GetPowerW as paW, antennaW and staticW. The first is what radiating adds, and the last is
     * the draw on one antenna less what a second adds.
     */
    PowerDraw GetTerms(const OperatingPoint& point) const;

    /**
     * The limits, and three linear terms that are nowhere below GetPowerW. Throws
     * std::invalid_argument if the attributes contradict one another.
     */
    PowerProfile GetProfile() const;

    /// Whether data takes the fewest symbols of a slot, and the station pays for those alone.
    bool HasMicroDtx() const
    {
        return m_microDtx && m_microSleep;
    }

    SwitchingCost GetSwitchingCost() const;

  private:
    /// Whether GetPowerW is this class's, whose terms and tangent have closed forms.
    bool IsBuiltIn() const;
    PowerDraw GetBuiltInTerms(const OperatingPoint& point) const;
    /// What radiating adds to the built-in amplifiers' draw.
    double GetAmplifiersW(double antennas, double radiatedW) const;

    void SetMaxTxPowerDbm(double dbm);
    double GetMaxTxPowerDbm() const;

    /// Times are kept in seconds, as converting them would cost more than the rest of an interval.
    template <double PowerModel::*seconds>
    void SetTime(Time time);
    template <double PowerModel::*seconds>
    Time GetTime() const;

    double m_staticW{0};
    double m_antennaW{0};
    double m_paEfficiency{0};
    double m_paExponent{1};
    double m_paIdleW{0};
    double m_maxTxDbm{0};
    double m_maxTxW{0};
    double m_maxTxPerAntennaW{0};
    uint32_t m_minAntennas{0};
    uint32_t m_maxAntennas{0};
    double m_outageW{0};
    bool m_uplinkPower{false};
    double m_uplinkAntennaShare{1};

    bool m_microDtx{false};
    bool m_microSleep{false};
    double m_microSleepShare{0};
    double m_microSleepAntennaShare{0};
    bool m_lightSleep{false};
    double m_lightSleepW{0};
    double m_lightTransitionS{0};
    double m_lightTransitionJ{0};
    bool m_deepSleep{false};
    double m_deepSleepW{0};
    double m_deepTransitionS{0};
    double m_deepTransitionJ{0};

    double m_antennaWakeS{0};
    double m_antennaWakeJ{0};
    double m_antennaHysteresisS{0};

    double m_standbyW{0};
    double m_restartS{0};
    double m_restartJ{0};

    /// The last fit to a subclass's curve, and the samples by which a change is noticed.
    /// @{
    mutable PowerProfile m_fit;
    mutable std::vector<double> m_samples;
    /// @}
};

} // namespace ns3::mmimo
