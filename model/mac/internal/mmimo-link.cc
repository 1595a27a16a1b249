// SPDX-License-Identifier: GPL-2.0-only

#include "mmimo-link.h"

#include "../../internal/mmimo-time.h"
#include "../../phy/internal/mmimo-nr-code.h"

#include "ns3/log.h"
#include "ns3/mmimo-capacity.h"

#include <algorithm>

namespace ns3::mmimo
{
NS_LOG_COMPONENT_DEFINE("MmimoLink");

namespace
{

/// The subcarriers that a link may use, with the SINRs that it counts on at the granted power.
struct Room
{
    const double* sinr;
    uint32_t count;
};

std::vector<double>
Scale(Room room, double factor)
{
    std::vector<double> scaled(room.count);
    std::transform(room.sinr, room.sinr + room.count, scaled.begin(), [&](double sinr) {
        return sinr * factor;
    });
    return scaled;
}

/// Sets a block to the most that the first subcarriers carry.
void
SizeBlock(const LinkContext& context, Room room, TransportBlock& block)
{
    double bitsPerSymbol = 0;
    if (context.link == LinkType::SHANNON)
    {
        bitsPerSymbol = SumLog2OnePlus(room.sinr, room.count);
    }
    else if (std::any_of(room.sinr, room.sinr + room.count, [](double value) { return value > 0; }))
    {
        block.mcs = nr::ChooseMcs(room.sinr, room.count);
        bitsPerSymbol = room.count * nr::GetBitsPerSymbol(*block.mcs);
    }
    block.bits = static_cast<uint64_t>(bitsPerSymbol * context.symbols);
    block.subcarriers = room.count;
}

/// The format that gets the most bits from the power of a grant.
nr::Format
FindFormat(const LinkContext& context, Room room, double maxBoost, double margin)
{
    const double forOneBit = 1 / (context.symbols * nr::GetBitsPerSymbol(0));
    auto fewest = static_cast<uint32_t>(
        std::min<double>(room.count, std::ceil(std::max(room.count / maxBoost, forOneBit))));

    // A limited boost only bridges the steps between schemes. Below the slowest, HARQ does as much.
    const nr::Format slowest{0, maxBoost < room.count ? room.count : fewest};

    // The outer loop's margin is for bursts of interference, to which a narrow block is the more
    // exposed. So it may lower the scheme, but not the width.
    if (margin < 1)
    {
        const std::vector<double> expected = Scale(room, 1 / margin);
        fewest =
            nr::ChooseFormat(expected.data(), room.count, fewest).value_or(slowest).subcarriers;
    }
    return nr::ChooseFormat(room.sinr, room.count, fewest)
        .value_or(nr::Format{0, std::max(fewest, slowest.subcarriers)});
}

/// Whether an NR block on all of its room is likely to fail, even with the slowest scheme.
bool
IsTooWeak(Room room, const TransportBlock& block)
{
    return block.mcs == 0U &&
           nr::GetInformation(0, room.sinr, room.count) < room.count * nr::GetBitsPerSymbol(0);
}

/// Cuts a block down to fewer bits: by whole subcarriers, and then in time.
void
Shorten(const LinkContext& context, const double* sinr, uint64_t bits, TransportBlock& block)
{
    const std::vector<double> boosted =
        block.boost > 1 ? Scale({sinr, block.subcarriers}, block.boost) : std::vector<double>();
    sinr = boosted.empty() ? sinr : boosted.data();
    const TransportBlock whole = block;
    const double share = static_cast<double>(bits) / static_cast<double>(whole.bits);
    SizeBlock(context, {sinr, static_cast<uint32_t>(std::ceil(share * whole.subcarriers))}, block);
    while (block.bits < bits && block.subcarriers < whole.subcarriers)
    {
        SizeBlock(
            context,
            {sinr, std::min(whole.subcarriers, block.subcarriers + 1 + block.subcarriers / 32)},
            block);
    }
    block = block.bits < bits ? whole : block;
    block.duty = static_cast<double>(bits) / static_cast<double>(block.bits);
    block.bits = bits;
}

} // namespace

void
Link::Update(const LinkContext& context)
{
    m_adaptation.Update(context);
    m_queue.Advance(ToSeconds(context.interval));
    if (m_drought.attempts > 0)
    {
        DiscardIfHopeless(context);
    }
    for (auto it = m_failed.begin(); it != m_failed.end() && it->due <= context.tick;)
    {
        if (it->block.mcs && it->block.attempt < context.maxTransmissions)
        {
            ++it;
            continue;
        }
        m_queue.PutBack(it->block.ranges);
        it = m_failed.erase(it);
    }
}

void
Link::Close()
{
    for (const Failed& failed : m_failed)
    {
        m_queue.PutBack(failed.block.ranges);
    }
    m_failed.clear();
}

void
Link::NoteFailure(uint64_t until)
{
    ++m_drought.attempts;
    m_drought.until = std::max(m_drought.until, until);
}

void
Link::DiscardIfHopeless(const LinkContext& context)
{
    m_drought.tried += context.tick <= m_drought.until ? context.interval : Time();

    // With long intervals one attempt may outlast the DiscardTime, and a good link fails one in
    // ten.
    constexpr uint32_t FEWEST_ATTEMPTS = 8;
    if (context.discardTime.IsZero() || m_drought.tried < context.discardTime ||
        m_drought.attempts < FEWEST_ATTEMPTS)
    {
        return;
    }
    if (m_queue.CountPending() > 0)
    {
        NS_LOG_INFO(m_queue.CountPending() << " packets are discarded: their link has been tried "
                                              "for the DiscardTime, and has delivered nothing");
        m_failed.clear();
        m_queue.Discard();
    }
    m_drought = {};
}

uint64_t
Link::GetDueBits(uint64_t tick) const
{
    uint64_t bits = 0;
    for (auto it = m_failed.begin(); it != m_failed.end() && it->due <= tick; ++it)
    {
        bits += it->block.bits;
    }
    return bits;
}

TransportBlock
Link::Load(const LinkContext& context,
           const double* sinr,
           uint32_t count,
           bool fullBuffer,
           double maxBoost)
{
    if (!m_failed.empty() && m_failed.front().due <= context.tick)
    {
        TransportBlock again = std::move(m_failed.front().block);
        m_failed.pop_front();
        ++again.attempt;
        again.subcarriers = std::min(count, again.firstSubcarriers);
        again.boost =
            std::min({again.boost, maxBoost, static_cast<double>(count) / again.subcarriers});
        return again;
    }

    TransportBlock block;
    const uint64_t waiting = m_queue.GetWaitingBits();
    if (!fullBuffer && waiting == 0)
    {
        return block;
    }
    const Room room{sinr, count};
    SizeBlock(context, room, block);
    if (block.mcs && (fullBuffer || block.bits < waiting || IsTooWeak(room, block)))
    {
        const nr::Format format = FindFormat(context, room, maxBoost, m_adaptation.GetMargin());
        block.mcs = format.mcs;
        block.subcarriers = format.subcarriers;
        block.boost = static_cast<double>(count) / format.subcarriers;
        block.bits = static_cast<uint64_t>(format.subcarriers * nr::GetBitsPerSymbol(format.mcs) *
                                           context.symbols);
    }
    if (block.bits == 0)
    {
        // Nothing can fail now, and without this the margin could never rise again.
        m_adaptation.ReportResult(context, true);
        NoteFailure(context.tick + 1);
        return {};
    }

    // A queue disc may drop packets on their way out, so only now is it known what there is.
    Flow::Ranges ranges;
    const uint64_t taken = m_queue.Take(block.bits, ranges);
    if (!fullBuffer && taken == 0)
    {
        return {};
    }
    if (!fullBuffer && taken < block.bits)
    {
        Shorten(context, sinr, taken, block);
    }
    block.firstSubcarriers = block.subcarriers;
    block.firstSymbols = context.symbols;
    block.ranges = std::move(ranges);
    return block;
}

bool
Link::Decode(const LinkContext& context, TransportBlock& block, const double* sinr, double capacity)
{
    // A block may hold just what the channel carries, and channels have single precision.
    bool decoded =
        static_cast<double>(block.bits) <= capacity * context.symbols * block.duty * (1 + 1e-5);
    if (block.mcs)
    {
        block.information += nr::GetInformation(*block.mcs, sinr, block.subcarriers) *
                             (context.symbols / block.firstSymbols);
        decoded = block.errorDraw >=
                  nr::GetErrorProbability(*block.mcs, block.information / block.firstSubcarriers);
    }

    // The outer loop would wind up if it pushed past the slowest or the fastest scheme.
    if (block.attempt == 1 && block.mcs != (decoded ? nr::TOP_MCS : 0))
    {
        m_adaptation.ReportResult(context, decoded);
    }
    if (decoded)
    {
        m_queue.Arrive(block.ranges);
        m_drought = {};
    }
    else
    {
        m_failed.push_back({context.tick + context.feedbackIntervals, block});
        NoteFailure(m_failed.back().due);
    }
    return decoded;
}

} // namespace ns3::mmimo
