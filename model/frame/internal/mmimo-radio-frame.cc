// SPDX-License-Identifier: GPL-2.0-only

#include "mmimo-radio-frame.h"

#include "../../internal/mmimo-check.h"
#include "../../internal/mmimo-note.h"
#include "../../internal/mmimo-time.h"

#include "ns3/mmimo-units.h"

#include <map>

namespace ns3::mmimo
{
namespace
{

constexpr uint32_t SYMBOLS_PER_SLOT = 14;
constexpr uint32_t MOST_DMRS_PORTS = 24;
constexpr double FR1_TO_HZ = 7.125e9;
constexpr double FR2_FROM_HZ = 24.25e9;

/// A synchronisation block has 4 symbols of 20 resource blocks, and a slot has room for two.
/// @{
constexpr double SYNC_SYMBOLS = 4;
constexpr double SYNC_RESOURCE_BLOCKS = 20;
constexpr double SYNC_DUTY = 2 * SYNC_SYMBOLS / SYMBOLS_PER_SLOT;

/// @}

/// Table 5.3.2-1 of TS 38.101-1 and of TS 38.101-2.
uint32_t
CountResourceBlocks(uint32_t spacingKhz, double carrierHz, double channelHz)
{
    using Row = std::map<uint32_t, uint32_t>; // by MHz
    // clang-format off
    static const std::map<std::pair<bool, uint32_t>, Row> table{
        {{false, 15}, {{5, 25}, {10, 52}, {15, 79}, {20, 106}, {25, 133}, {30, 160}, {35, 188},
                       {40, 216}, {45, 242}, {50, 270}}},
        {{false, 30}, {{5, 11}, {10, 24}, {15, 38}, {20, 51}, {25, 65}, {30, 78}, {35, 92},
                       {40, 106}, {45, 119}, {50, 133}, {60, 162}, {70, 189}, {80, 217},
                       {90, 245}, {100, 273}}},
        {{false, 60}, {{10, 11}, {15, 18}, {20, 24}, {25, 31}, {30, 38}, {35, 44}, {40, 51},
                       {45, 58}, {50, 65}, {60, 79}, {70, 93}, {80, 107}, {90, 121}, {100, 135}}},
        {{true, 60}, {{50, 66}, {100, 132}, {200, 264}}},
        {{true, 120}, {{50, 32}, {100, 66}, {200, 132}, {400, 264}}}};
    // clang-format on
    const bool fr2 = carrierHz >= FR2_FROM_HZ;
    const bool between = carrierHz > FR1_TO_HZ && !fr2;
    const auto row = table.find({fr2 || (between && spacingKhz == 120), spacingKhz});
    if (between)
    {
        Note("No table of TS 38.101 lists a carrier between 7.125 and 24.25 GHz. It gets the "
             "resource blocks of a listed width, or the guard bands' share of the widest");
    }
    if (row == table.end())
    {
        Refuse("Numerology is ",
               spacingKhz,
               "kHz, but a CarrierHz ",
               fr2 ? "from 24.25 GHz on has 60kHz or 120kHz"
                   : "up to 7.125 GHz has 15kHz, 30kHz or 60kHz");
    }
    std::string widths;
    for (const auto& [mhz, blocks] : row->second)
    {
        if (std::abs(mhz * 1e6 - channelHz) < 1)
        {
            return blocks;
        }
        widths += (widths.empty() ? "" : ", ") + std::to_string(mhz);
    }
    if (const auto [mhz, blocks] = *row->second.rbegin(); between && channelHz > mhz * 1e6)
    {
        return static_cast<uint32_t>(blocks * channelHz / (mhz * 1e6));
    }
    Refuse("BandwidthHz is ",
           channelHz,
           ", but a carrier with a Numerology of ",
           spacingKhz,
           "kHz has one of ",
           widths,
           " MHz");
}

/// The downlink, guard and uplink symbols.
std::array<uint32_t, 3>
ParseSpecialSlot(const std::string& text)
{
    std::istringstream in(text);
    int down = -1;
    int guard = -1;
    int up = -1;
    char first = 0;
    char second = 0;
    const bool read = static_cast<bool>(in >> down >> first >> guard >> second >> up);
    if (!read || !in.eof() || first != ':' || second != ':' || down < 1 || guard < 0 || up < 0 ||
        int64_t{down} + guard + up != SYMBOLS_PER_SLOT)
    {
        Refuse("SpecialSlot is \"",
               text,
               "\", but must be downlink, guard and uplink symbols that add up to 14, with some "
               "downlink, such as 10:2:2");
    }
    return {static_cast<uint32_t>(down), static_cast<uint32_t>(guard), static_cast<uint32_t>(up)};
}

} // namespace

void
RadioFrame::CheckPattern(const std::string& text)
{
    constexpr size_t MOST_SLOTS = 160;
    if (text != "none" &&
        (text.find_first_not_of("DSU") != std::string::npos ||
         text.find_first_of("DS") == std::string::npos || text.size() > MOST_SLOTS))
    {
        Refuse("TddPattern is \"",
               text,
               "\", but must be none, or up to ",
               MOST_SLOTS,
               " of the letters D, S and U with some downlink, such as DDDSU");
    }
}

void
RadioFrame::CheckSpecialSlot(const std::string& text)
{
    ParseSpecialSlot(text);
}

RadioFrame::RadioFrame(const FrameSettings& settings, double carrierHz, double channelHz)
    : m_settings(settings)
{
    const bool patterned = settings.tddPattern != "none";
    if (settings.numerology == Numerology::NONE)
    {
        if (patterned || !settings.syncPeriod.IsZero())
        {
            Refuse(patterned ? "TddPattern" : "SyncPeriod",
                   " is counted in NR's slots and symbols, so it needs a Numerology");
        }
        return;
    }
    const uint32_t slotsPerMs = 1U << (static_cast<uint32_t>(settings.numerology) - 1);
    const bool fr2 = carrierHz >= FR2_FROM_HZ;
    m_blocks = CountResourceBlocks(15 * slotsPerMs, carrierHz, channelHz);
    m_blockHz = SUBCARRIERS_PER_BLOCK * 15e3 * slotsPerMs;
    m_slotS = 1e-3 / slotsPerMs;
    if (patterned)
    {
        LayOutSlots();
    }
    SetOverhead(fr2);
}

void
RadioFrame::SetOverhead(bool fr2)
{
    const FrameSettings& s = m_settings;
    auto& [down, up] = m_overheads;
    if (s.overhead == Overhead::COUNTED)
    {
        down = CountDownlinkSignals();
        const double control = static_cast<double>(s.controlBlocks) / m_blocks;
        up = {control, std::max(0.0, 1 - control) / (SUBCARRIERS_PER_BLOCK * SYMBOLS_PER_SLOT)};
    }
    else
    {
        // TS 38.306, clause 4.1.2.
        down = {fr2 ? 0.18 : 0.14};
        up = {fr2 ? 0.10 : 0.08};
    }
    down = s.downlinkOverhead < 0 ? down : Shares{s.downlinkOverhead};
    up = s.uplinkOverhead < 0 ? up : Shares{s.uplinkOverhead};
    if (GetDataShare(Direction::DOWNLINK, MOST_DMRS_PORTS) <= 0)
    {
        Refuse("Overhead is counted, and the signals leave no downlink for data: lower "
               "ControlSymbols or CsiRsPorts, or lengthen CsiPeriod, SyncPeriod or SpecialSlot");
    }
    if (GetDataShare(Direction::UPLINK) <= 0)
    {
        Refuse("ControlBlocks is ", s.controlBlocks, ", but the carrier has only ", m_blocks);
    }
}

RadioFrame::Shares
RadioFrame::CountDownlinkSignals() const
{
    const FrameSettings& s = m_settings;
    const std::vector<Slot> slots = m_slots.empty() ? std::vector{Slot{SYMBOLS_PER_SLOT}} : m_slots;
    double elements = 0;
    double control = 0;
    double turns = 0;
    for (const Slot& slot : slots)
    {
        elements += SUBCARRIERS_PER_BLOCK * slot.downlinkSymbols;
        control += SUBCARRIERS_PER_BLOCK * std::min(slot.downlinkSymbols, s.controlSymbols);
        turns += slot.downlinkSymbols > 0 ? 1 : 0;
    }

    // In a resource block: an element for each CSI-RS port and 4 to measure interference on, and
    // for tracking 3 in each of 4 symbols every 20 ms (TS 38.214, clauses 5.2.2.4 and 5.1.6.1.1).
    double perS = (s.csiRsPorts + 4) / ToSeconds(s.csiPeriod) + 3 * 4 / 20e-3;
    if (!s.syncPeriod.IsZero())
    {
        perS += s.syncBlocks * SYNC_SYMBOLS * SUBCARRIERS_PER_BLOCK * GetSyncBandShare() /
                ToSeconds(s.syncPeriod);
    }
    return {(control + perS * m_slotS * static_cast<double>(slots.size())) / elements,
            turns / elements};
}

uint32_t
RadioFrame::CountDmrs(uint32_t layers) const
{
    // Type 2 of TS 38.211, clause 7.4.1.1: a symbol has 3 groups of 4 elements, with 2 ports each.
    // A double symbol has 4 in each, and Release 18's longer codes fit 8.
    const uint32_t groups = layers <= 6 ? (layers + 1) / 2 : 2 * std::min(3U, (layers + 3) / 4);
    if (layers > MOST_DMRS_PORTS &&
        (m_settings.overhead == Overhead::COUNTED || m_settings.dmrsBundle > 0))
    {
        Note("NR has reference signals for 24 layers. Further Streams cost none here");
    }
    return 4 * groups * m_settings.dmrsPositions;
}

void
RadioFrame::LayOutSlots()
{
    m_slot = Seconds(m_slotS);
    if (m_slot.GetTimeStep() < SYMBOLS_PER_SLOT)
    {
        Refuse("ns-3's time resolution is too coarse for the symbols of a TddPattern. Call "
               "Time::SetResolution with a finer unit");
    }
    const auto [down, guard, up] = ParseSpecialSlot(m_settings.specialSlot);
    const std::string& pattern = m_settings.tddPattern;
    if (pattern.find('S') == std::string::npos && !(down == 10 && guard == 2))
    {
        Note("SpecialSlot has no effect, as the TddPattern has no S");
    }

    const size_t count = pattern.size();
    const auto symbols = static_cast<double>(count * SYMBOLS_PER_SLOT);
    std::array<uint32_t, 3> sums{}; // of the downlink, uplink data and sounding
    Time before;
    for (const char kind : pattern)
    {
        Slot& slot = m_slots.emplace_back(kind == 'D'   ? Slot{SYMBOLS_PER_SLOT, 0}
                                          : kind == 'U' ? Slot{0, SYMBOLS_PER_SLOT}
                                                        : Slot{down, up});
        slot.downlink = TimeStep(static_cast<uint64_t>(m_slot.GetTimeStep()) *
                                 slot.downlinkSymbols / SYMBOLS_PER_SLOT);
        slot.downlinkBefore = before;
        before += slot.downlink;
        sums[0] += slot.downlinkSymbols;
        sums.at(kind == 'U' ? 1 : 2) += slot.uplinkSymbols;
    }
    const auto turns = static_cast<double>(count - std::count(pattern.begin(), pattern.end(), 'U'));
    m_cycle = {sums[0] / symbols,
               sums[1] / symbols,
               sums[2] / symbols,
               m_slotS * static_cast<double>(count) / turns};

    for (size_t i = 0; i < count; ++i)
    {
        uint32_t silent = 0;
        while (m_slots[(i + silent) % count].downlinkSymbols == 0)
        {
            ++silent;
        }
        m_cycle.pauseS = std::max(m_cycle.pauseS, silent * m_slotS);

        // A pattern with no uplink symbols is half of a paired band, whose other half is always on.
        while (sums[1] + sums[2] > 0 &&
               m_slots[(i + m_slots[i].ackIntervals - 1) % count].uplinkSymbols == 0)
        {
            ++m_slots[i].ackIntervals;
        }
    }
}

double
RadioFrame::GetSymbolS() const
{
    return m_slotS / SYMBOLS_PER_SLOT;
}

double
RadioFrame::GetUsefulShare() const
{
    // A slot lasts as long as 15 symbols would without their prefixes.
    return IsNr() ? SYMBOLS_PER_SLOT / 15.0 : 1;
}

double
RadioFrame::GetDataShare(Direction direction, uint32_t layers) const
{
    const Shares& overhead = m_overheads.at(static_cast<size_t>(direction));
    return GetUsefulShare() * (1 - overhead.fixed - overhead.perDmrsElement * CountDmrs(layers));
}

Demodulation
RadioFrame::GetDemodulation(Direction direction, double widthHz, Layers layers) const
{
    if (!IsNr() || m_settings.dmrsBundle == 0)
    {
        return {};
    }
    // A station's combiners come from its pilots, so only a user needs a covariance.
    const double blocks = std::clamp<double>(widthHz / m_blockHz, 1, m_settings.dmrsBundle);
    return {blocks * CountDmrs(layers.cell),
            layers.cell,
            layers.user,
            direction == Direction::DOWNLINK ? layers.userAntennas : 1};
}

uint32_t
RadioFrame::CountCsiIntervals(const Time& interval) const
{
    return static_cast<uint32_t>((m_settings.csiPeriod.GetTimeStep() - 1) / interval.GetTimeStep() +
                                 1);
}

void
RadioFrame::NoteIdleSignals(bool cqi) const
{
    const FrameSettings& s = m_settings;
    const auto noteIf = [](bool idle, const char* name, const char* needs) {
        if (idle)
        {
            Note(name, " has no effect without ", needs);
        }
    };
    noteIf(!IsNr() && s.overhead == Overhead::COUNTED, "Overhead", "a Numerology");
    noteIf(!IsNr() && s.dmrsBundle > 0, "DmrsBundle", "a Numerology");

    const bool counted = IsNr() && s.overhead == Overhead::COUNTED;
    const bool down = counted && s.downlinkOverhead < 0;
    const bool up = counted && s.uplinkOverhead < 0;
    const SignalSettings usual;
    const char* const needs = "a counted Overhead in its direction";
    noteIf(!down && s.controlSymbols != usual.controlSymbols, "ControlSymbols", needs);
    noteIf(!up && s.controlBlocks != usual.controlBlocks, "ControlBlocks", needs);
    noteIf(!down && s.csiRsPorts != usual.csiRsPorts, "CsiRsPorts", needs);
    noteIf(!down && !up && s.dmrsBundle == 0 && s.dmrsPositions != usual.dmrsPositions,
           "DmrsPositions",
           "a counted Overhead or a DmrsBundle");
    noteIf(!down && !cqi && s.csiPeriod != MilliSeconds(SignalSettings::DEFAULT_CSI_PERIOD_MS),
           "CsiPeriod",
           "a counted Overhead or Reports that are cqi");
}

void
RadioFrame::NoteDelaySpread(double delaySpreadS) const
{
    if (!IsNr() || delaySpreadS == 0)
    {
        return;
    }
    // A path that is late by a share x of the symbol turns about 2x of its power into interference.
    // This is the mean over an exponential profile.
    const double symbolS = SUBCARRIERS_PER_BLOCK / m_blockHz;
    const double prefixS = m_slotS / SYMBOLS_PER_SLOT - symbolS;
    const double share = 2 * delaySpreadS / symbolS * std::exp(-prefixS / delaySpreadS);
    if (share > 1e-3)
    {
        Note("DelaySpreadS is ",
             delaySpreadS,
             ", so paths outlast the cyclic prefix of ",
             std::round(prefixS * 1e8) / 100,
             " us. Their interference is not modelled: it would hold the SINR below about ",
             std::round(std::max(0.0, -RatioToDb(share))),
             " dB");
    }
}

double
RadioFrame::GetSyncBandShare() const
{
    return IsNr() ? std::min(1.0, SYNC_RESOURCE_BLOCKS / m_blocks) : 0;
}

Time
RadioFrame::GetInterval(const Time& wanted) const
{
    if (m_slots.empty())
    {
        return wanted;
    }
    if (wanted != m_slot && wanted != MilliSeconds(Split::DEFAULT_INTERVAL_MS))
    {
        Refuse("Interval is ",
               wanted.GetSeconds(),
               " s, but a TddPattern is scheduled in slots of ",
               m_slotS,
               " s. Leave the first unset, or set the second to none");
    }
    return m_slot;
}

Cycle
RadioFrame::GetCycle(double intervalS, double wantedShare) const
{
    if (m_slots.empty())
    {
        return {wantedShare, 1 - wantedShare, 0, intervalS, 0};
    }
    constexpr double TWO_DIGITS = 0.005;
    if (wantedShare != Split::DEFAULT_SHARE &&
        std::abs(wantedShare - m_cycle.downlinkShare) > TWO_DIGITS)
    {
        Refuse("DownlinkShare is ",
               wantedShare,
               ", but the TddPattern ",
               m_settings.tddPattern,
               " has ",
               m_cycle.downlinkShare,
               ". Leave the first unset, or set the second to none");
    }
    return m_cycle;
}

Timing
RadioFrame::Place(const Split& wanted, const Time& start) const
{
    Timing timing;
    timing.cycle = GetCycle(wanted.intervalS, wanted.downlinkShare);
    if (m_slots.empty())
    {
        static_cast<Split&>(timing) = wanted;
        timing.uplinkShare = 1 - wanted.downlinkShare;
    }
    else
    {
        timing.interval = GetInterval(wanted.interval);
        timing.intervalS = m_slotS;
        const Slot& slot = GetSlot(start);
        timing.downlink = slot.downlink;
        timing.downlinkShare = static_cast<double>(slot.downlinkSymbols) / SYMBOLS_PER_SLOT;
        timing.uplinkShare = slot.downlinkSymbols == 0 ? 1 : 0;
        timing.ackIntervals = slot.ackIntervals;
    }
    if (!m_settings.syncPeriod.IsZero())
    {
        PlaceSync(wanted, start, timing);
    }
    return timing;
}

Time
RadioFrame::GetDownlinkUntil(const Split& wanted, const Time& time) const
{
    const Time& interval = m_slots.empty() ? wanted.interval : m_slot;
    const int64_t index = time.GetTimeStep() / interval.GetTimeStep();
    const Time into = time - interval * index;
    if (m_slots.empty())
    {
        return wanted.downlink * index + std::min(into, wanted.downlink);
    }
    const auto count = static_cast<int64_t>(m_slots.size());
    const Slot& slot = m_slots[static_cast<size_t>(index % count)];
    return (m_slots.back().downlinkBefore + m_slots.back().downlink) * (index / count) +
           slot.downlinkBefore + std::min(into, slot.downlink);
}

void
RadioFrame::PlaceSync(const Split& wanted, const Time& start, Timing& timing) const
{
    // A burst is spread over the first downlink time of its period, two blocks to a slot.
    const Time& period = m_settings.syncPeriod;
    const Time span = Seconds(m_settings.syncBlocks * m_slotS / 2);
    const Time end = start + timing.interval;
    Time from = period * (start.GetTimeStep() / period.GetTimeStep());
    timing.untilSyncS = ToSeconds(from + period - start);
    for (; from < end; from += period)
    {
        const Time before = GetDownlinkUntil(wanted, from);
        const auto getSpent = [&](const Time& time) {
            return std::min(span, GetDownlinkUntil(wanted, time) - before);
        };
        if (getSpent(from + period) < span)
        {
            Refuse("SyncBlocks is ",
                   m_settings.syncBlocks,
                   ", but two to a slot, they do not fit into the downlink of a SyncPeriod of ",
                   period.GetSeconds(),
                   " s");
        }
        const Time spent = getSpent(std::max(start, from));
        timing.untilSyncS = spent < span ? 0 : timing.untilSyncS;
        timing.syncShare += SYNC_DUTY * ToSeconds(getSpent(end) - spent) / timing.intervalS;
    }
}

const RadioFrame::Slot&
RadioFrame::GetSlot(const Time& start, size_t later) const
{
    return m_slots[(static_cast<size_t>(start.GetTimeStep() / m_slot.GetTimeStep()) + later) %
                   m_slots.size()];
}

uint32_t
RadioFrame::CountUntilSlot(const Time& start, Direction direction) const
{
    uint32_t count = 0;
    while (count < m_slots.size() &&
           (GetSlot(start, count).downlinkSymbols > 0) != (direction == Direction::DOWNLINK))
    {
        ++count;
    }
    return count;
}

uint32_t
RadioFrame::CountAckIntervals(const Time& start) const
{
    return m_slots.empty() ? 1 : GetSlot(start).ackIntervals;
}

uint32_t
RadioFrame::CountRetryIntervals(uint32_t feedbackIntervals) const
{
    uint32_t longest = feedbackIntervals;
    for (size_t i = 0; i < m_slots.size(); ++i)
    {
        uint32_t wait = std::max(feedbackIntervals, m_slots[i].ackIntervals);
        while (m_slots[(i + wait) % m_slots.size()].downlinkSymbols == 0)
        {
            ++wait;
        }
        longest = std::max(longest, m_slots[i].downlinkSymbols > 0 ? wait : 0);
    }
    return longest;
}

} // namespace ns3::mmimo
