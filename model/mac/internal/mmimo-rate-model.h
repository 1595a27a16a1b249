// SPDX-License-Identifier: GPL-2.0-only
#pragma once

#include "../../allocation/internal/mmimo-planning.h"

#include "ns3/mmimo-user-scheduler.h"

#include <optional>

namespace ns3::mmimo
{

class ChannelDirections;
struct UplinkBudget;

/// How well a user's beam stands apart from the others of its group, as their channels show.
struct Separation
{
    double dimensions; ///< the antennas' worth of gain that is left to it
    double leak;       ///< over what independent antennas would give
};

/// A user in a group, which is the users that share a subband.
struct Member
{
    const Demand* demand{nullptr};
    double weight{1};

    /// What RateModel::Describe found, at one antenna and over the noise of one subcarrier.
    /// @{
    double received{0};
    double interference{0};
    /// @}

    /// For a user whose rate follows from an UplinkBudget, Describe leaves these instead.
    /// @{
    const UplinkBudget* budget{nullptr};
    const Member* group{nullptr}; ///< null if the others are like itself
    uint32_t size{1};
    /// @}

    std::optional<Separation> separation{}; ///< without it, the antennas count as independent

    PlannedLink link{};
    double dimensions{0};
};

/**
 * The bits that a user can expect in a slot, from the mean gains of its group.
 *
 * In the downlink, every stream of every subcarrier has the same power. In the uplink, each user
 * spreads its own over its n subcarriers, which gives SINR = signal / (n + interference). With
 * power control or narrow pilots, its power and its estimate depend on n as its budget says.
 */
class RateModel
{
  public:
    /// What the rates depend on, beside the request.
    struct Settings
    {
        Direction direction{};
        LinkType link{};
        uint32_t antennas{0};
        double stationW{0}; ///< radiated in the downlink
        double symbols{0};  ///< of data, on one subcarrier
        const std::unordered_map<uint32_t, UplinkBudget>* budgets{
            nullptr};                           ///< of all users or none
        ChannelDirections* directions{nullptr}; ///< if groups are formed by channel
    };

    RateModel(const Request& request, const Settings& settings);

    const Settings& GetSettings() const
    {
        return m_settings;
    }

    /// A user's power at one antenna, over the noise and the interference of a subcarrier.
    double GetReceived(const Demand& demand, uint32_t streams, uint32_t subcarriers) const;

    /// Whether a rate is in proportion to its subcarriers, as power comes with them.
    bool IsLinear() const
    {
        return m_settings.direction == Direction::DOWNLINK;
    }

    /// Fills in the signal and the interference of a group, planned for so many streams.
    void Describe(Member* first, Member* end, uint32_t streams) const;

    /// Describes a user beside others like itself.
    Member DescribeAmongEquals(const Demand& demand,
                               uint32_t streams,
                               const std::optional<Separation>& separation = {}) const;

    double GetBits(const Member& member, uint32_t subcarriers) const;

    /// The least function above GetBits that is concave in the subcarriers.
    double BoundBits(const Member& member, uint32_t subcarriers) const;

    /// Transport blocks hold whole bits. This is the narrowest subband on which that loses little.
    uint32_t FindNarrowest(const Demand& demand) const;

    /// The number of subcarriers on which a user alone carries the most.
    uint32_t FindWidest(const Demand& demand, const UplinkBudget& budget) const;

  private:
    /// The subcarriers that a member uses of so many.
    static uint32_t GetWidth(const Member& member, uint32_t subcarriers);
    double GetSinr(const Member& member, uint32_t subcarriers) const;
    /// On one subcarrier in the downlink, and on all of them together in the uplink.
    double GetPowerW(const Demand& demand, uint32_t streams) const;

    bool HasSteps() const;

    const Request& m_request;
    Settings m_settings;
};

} // namespace ns3::mmimo
