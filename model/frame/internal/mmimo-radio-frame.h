// SPDX-License-Identifier: GPL-2.0-only
#pragma once

#include "mmimo-demodulation.h"

#include "ns3/mmimo-types.h"
#include "ns3/nstime.h"

#include <array>
#include <cmath>
#include <string>
#include <tuple>
#include <vector>

namespace ns3::mmimo
{

/// The values of the attribute Numerology.
enum class Numerology
{
    NONE,
    KHZ_15,
    KHZ_30,
    KHZ_60,
    KHZ_120,
};

/// The values of the attribute Overhead.
enum class Overhead
{
    FORMULA,
    COUNTED,
};

/// The attributes of a ChannelModel that say which signals a counted overhead has.
struct SignalSettings
{
    uint32_t controlSymbols{2};
    uint32_t controlBlocks{2};
    uint32_t dmrsPositions{1};
    uint32_t csiRsPorts{32};
    static constexpr int64_t DEFAULT_CSI_PERIOD_MS = 5;
};

/// The attributes of a ChannelModel that describe NR's frame.
struct FrameSettings : SignalSettings
{
    Numerology numerology{};
    std::string tddPattern{"none"};
    std::string specialSlot;
    double downlinkOverhead{-1};
    double uplinkOverhead{-1};
    Time syncPeriod;
    uint32_t syncBlocks{0};
    Overhead overhead{};
    Time csiPeriod;
    uint32_t dmrsBundle{0};

    bool operator==(const FrameSettings& other) const
    {
        const auto tie = [](const FrameSettings& s) {
            return std::tie(s.numerology,
                            s.tddPattern,
                            s.specialSlot,
                            s.downlinkOverhead,
                            s.uplinkOverhead,
                            s.syncPeriod,
                            s.syncBlocks,
                            s.overhead,
                            s.controlSymbols,
                            s.controlBlocks,
                            s.dmrsPositions,
                            s.csiRsPorts,
                            s.csiPeriod,
                            s.dmrsBundle);
        };
        return tie(*this) == tie(other);
    }
};

/// What the stations ask for: intervals that are all alike, with the downlink first.
struct Split
{
    /// The stations' defaults, which leave the choice to a TDD pattern.
    /// @{
    static constexpr int64_t DEFAULT_INTERVAL_MS = 1;
    static constexpr double DEFAULT_SHARE = 0.8;
    /// @}

    Time interval;
    Time downlink;
    double intervalS{0};
    double downlinkShare{0};
};

/// The frame as a whole. Shares are of all time.
struct Cycle
{
    double downlinkShare{0};
    double uplinkShare{0};   ///< for data
    double soundingShare{0}; ///< the uplink symbols of special slots, which carry only pilots
    double spacingS{0};      ///< the mean time between intervals that have a downlink
    double pauseS{0};        ///< the longest run of intervals that have none
};

/// How the clock divides one interval. The downlink comes first, and the uplink ends it.
struct Timing : Split
{
    double uplinkShare{0}; ///< for data
    /// Until the end of the first uplink symbols after this downlink, counted from this start.
    uint32_t ackIntervals{1};
    double syncShare{0};         ///< taken by synchronisation signals
    double untilSyncS{INFINITY}; ///< from this start until those are next due; 0 during a burst
    Cycle cycle;
};

/// NR's carrier and frame: resource blocks, the TDD pattern, overhead and synchronisation signals.
class RadioFrame
{
  public:
    static constexpr uint32_t SUBCARRIERS_PER_BLOCK = 12;

    /// Who shares the reference signals of a subband.
    struct Layers
    {
        uint32_t cell{1}; ///< all layers
        uint32_t user{1}; ///< those of one user
        uint32_t userAntennas{1};
    };

    /// These throw std::invalid_argument unless the text is a value of the attribute.
    /// @{
    static void CheckPattern(const std::string& text);
    static void CheckSpecialSlot(const std::string& text);
    /// @}

    /// No frame: all of the band and all of the time carry data.
    RadioFrame() = default;
    RadioFrame(const FrameSettings& settings, double carrierHz, double channelHz);

    const FrameSettings& GetSettings() const
    {
        return m_settings;
    }

    bool IsNr() const
    {
        return m_blocks > 0;
    }

    /// Of the carrier; 0 without a numerology.
    uint32_t GetResourceBlocks() const
    {
        return m_blocks;
    }

    double GetResourceBlockHz() const
    {
        return m_blockHz;
    }

    /// With its cyclic prefix; 0 without a numerology.
    double GetSymbolS() const;

    /// The share of time that the cyclic prefix leaves.
    double GetUsefulShare() const;

    /// The share of time x bandwidth that the cyclic prefix, reference signals and control leave.
    double GetDataShare(Direction direction, uint32_t layers = 1) const;

    /// That share with so many layers on a subband, over the share with one.
    double GetLayerFactor(Direction direction, uint32_t layers) const
    {
        return GetDataShare(direction, layers) / GetDataShare(direction);
    }

    /// How well the receiver of a block of some width knows its channel.
    Demodulation GetDemodulation(Direction direction, double widthHz, Layers layers) const;

    /// The CsiPeriod, rounded up to whole intervals.
    uint32_t CountCsiIntervals(const Time& interval) const;

    /// Writes a note if signals are set that no counted overhead, receiver or CQI has a use for.
    void NoteIdleSignals(bool cqi) const;

    /// Writes a note if paths that outlast the cyclic prefix would matter, as they are not
    /// modelled.
    void NoteDelaySpread(double delaySpreadS) const;

    /// The share of the band that a synchronisation block takes.
    double GetSyncBandShare() const;

    /// The interval of a station that asks for one. Throws if the pattern contradicts it.
    Time GetInterval(const Time& wanted) const;

    /// The same for the division of time. The interval is that of GetInterval.
    Cycle GetCycle(double intervalS, double wantedShare) const;

    /// The interval that starts at a time. Patterns and bursts are counted from time 0.
    Timing Place(const Split& wanted, const Time& start) const;

    /// From the interval that starts at a time, until one that has data in a direction.
    uint32_t CountUntilSlot(const Time& start, Direction direction) const;

    /// The Timing::ackIntervals of the interval that starts at a time.
    uint32_t CountAckIntervals(const Time& start) const;

    /// The longest time from a downlink block's start to its next attempt, in intervals.
    uint32_t CountRetryIntervals(uint32_t feedbackIntervals) const;

  private:
    struct Slot
    {
        uint32_t downlinkSymbols{0};
        uint32_t uplinkSymbols{0};
        Time downlink{};
        Time downlinkBefore{}; ///< in the pattern's earlier slots
        uint32_t ackIntervals{1};
    };

    /// A direction's shares of control and reference signals.
    struct Shares
    {
        double fixed{0};
        double perDmrsElement{0}; ///< for each in a resource block of a slot
    };

    /// That of the pattern which starts so many slots after a time.
    const Slot& GetSlot(const Time& start, size_t later = 0) const;
    void LayOutSlots();
    void SetOverhead(bool fr2);
    Shares CountDownlinkSignals() const;
    /// The elements that the DM-RS of so many layers take in a resource block of a slot.
    uint32_t CountDmrs(uint32_t layers) const;
    /// The downlink's time from time 0 until then.
    Time GetDownlinkUntil(const Split& wanted, const Time& time) const;
    void PlaceSync(const Split& wanted, const Time& start, Timing& timing) const;

    FrameSettings m_settings;
    uint32_t m_blocks{0};
    double m_blockHz{0};
    std::array<Shares, 2> m_overheads{}; ///< by direction
    double m_slotS{0};

    /// With a pattern.
    /// @{
    Time m_slot;
    std::vector<Slot> m_slots;
    Cycle m_cycle;
    /// @}
};

} // namespace ns3::mmimo
