// SPDX-License-Identifier: GPL-2.0-only
#pragma once

#include "../../phy/internal/mmimo-reception.h"
#include "mmimo-roster.h"
#include "mmimo-uplink-budget.h"

#include "ns3/mmimo-reports.h"

namespace ns3::mmimo
{

/// How a station's MAC tells its device and its cell what happens.
struct StationCallbacks
{
    /// At the start of an interval, with the mean power that it draws.
    std::function<void(const IntervalReport&, double)> allocated;
    /// With the capacity and the decoded bits.
    std::function<void(const IntervalReport&)> downlinkEnded;
    const TracedCallback<const BlockReport&>& block;
    /// Complete frames wait in a user's uplink queue.
    std::function<void(UserMac&)> uplinkArrived{};
};

/// One direction of a station's intervals: fills transport blocks, sends them, and decodes them.
class Slot
{
  public:
    struct Outcome
    {
        double capacityBps{0};
        uint64_t decodedBits{0};
    };

    Slot(Direction direction,
         Phy& station,
         const Roster& roster,
         const StationSettings& settings,
         const StationCallbacks& callbacks);

    /**
     * Lays out a slot that starts at a time, and finds the symbols that its data needs.
     *
     * A user with a budget sends on no more of the granted subcarriers, and no more densely, than
     * that allows. The budgets must last until Send.
     *
     * \param context has the symbols that one layer would leave for data in the whole slot
     */
    void Plan(const LinkContext& context,
              const std::vector<Grant>& grants,
              uint32_t antennas,
              const Time& start,
              const UplinkBudgets* budgets = nullptr);

    /// After Plan: the share of the slot that the data takes. Without micro-DTX it is 1.
    double GetTimeShare() const
    {
        return m_plan.timeShare;
    }

    /**
     * At the slot's start: puts blocks on the air, on as many of the granted subcarriers as they
     * need.
     *
     * \return the power that is really radiated, averaged over the slot
     */
    double Send(const Time& duration);

    /**
     * After Finish: tells a scheduler what became of its candidates.
     *
     * \param scheduler of this direction
     * \param candidates that it gave
     * \param spent whether one that got no power has had its turn, as no second offer would help
     */
    void Notify(UserScheduler& scheduler,
                const std::vector<Candidate>& candidates,
                bool spent = false) const;

    /// Decodes the blocks when the slot is over, and hands on the frames that they complete.
    Outcome Finish();

    /// The mean number of layers on a subband, in the last slot that had any.
    uint32_t GetCellLayers() const
    {
        return m_cellLayers;
    }

    /// Lets downlink users that have not been served for a while measure their interference.
    void Sound();

    /// The power of a user's blocks in the last slot, averaged over it; none if it had no block.
    std::optional<double> GetRadiatedW(uint32_t user) const;

  private:
    /// A codeword: what up to four layers of a user carry together.
    struct Load
    {
        Attachment* attachment{nullptr};
        SlotPlan::Group layers;
        uint32_t rank{1};       ///< all the layers of its user
        uint32_t cellLayers{1}; ///< and of its subband
        TransportBlock block{};
        double radiatedW{0};
        uint64_t decodedBits{0};
    };

    const UplinkBudget* FindBudget(const Load& load) const;
    void NarrowPilots(const UplinkBudgets& budgets);
    /// Gives each codeword of the plan an empty load.
    void MapCodewords();
    /// The slot as a codeword sees it.
    LinkContext GetContext(const Load& load) const;
    /// The fewest symbols that carry all that waits for the plan's users, as a share of the slot.
    double FindTimeShare();
    Demodulation GetDemodulation(const Load& load, uint32_t subcarriers) const;
    /// Leaves in m_sinr what the station counts on, and tells on how many subcarriers.
    uint32_t Expect(const Load& load);
    void Fill(Load& load);
    void Decode(Load& load);
    void Report(const Load& load, uint32_t layer, double capacity, bool decoded);
    /// Marks a stream's block in m_busy, and returns the share of the slot that this adds.
    double CountResources(size_t stream, double duty);

    Direction m_direction;
    Phy& m_station;
    Medium& m_medium;
    const Roster& m_roster;
    const StationSettings& m_settings;
    const StationCallbacks& m_callbacks;

    LinkContext m_context;
    const UplinkBudgets* m_budgets{nullptr};
    SlotPlan m_plan;
    std::unique_ptr<Reception> m_reception;
    std::vector<Load> m_loads;
    uint32_t m_cellLayers{1};
    std::vector<double> m_sinr; ///< of a codeword, from its offset on, with the layers interleaved
    std::vector<double> m_layerSinr;
    std::vector<double> m_busy; ///< by subcarrier: the share of the slot for which it carries data
};

} // namespace ns3::mmimo
