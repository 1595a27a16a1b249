// SPDX-License-Identifier: GPL-2.0-only

#include "mmimo-least-energy.h"

#include "mmimo-climb.h"
#include "mmimo-subbands.h"

#include "ns3/mmimo-dual-solver.h"

#include <tuple>

namespace ns3::mmimo
{

namespace
{

/// A link with a highest rate has a table of rates, and may send nothing below about this one.
constexpr double LOWEST_TABLE_BITS = 0.5;

/// What is left of a packet makes all of it late, so a queue counts as a full one at least.
constexpr double PACKET_BITS = 12000;

/// The times that are tried are 2 % apart, and span a factor of 2^20.
/// @{
constexpr uint32_t STEPS_PER_OCTAVE = 32;
constexpr uint32_t MOST_SLOWDOWN = 20 * STEPS_PER_OCTAVE;

/// @}

/// A candidate with the gain that its link counts on, after the outer loop.
PlannedLink
Trust(const Request& request, Candidate user)
{
    user.gain *= std::min(user.margin, 1 + user.interference);
    return {request, user};
}

/// A block that fails has met a neighbour or a fade, which took its SINR down by the error rate
/// too.
double
ExpectBitsPerSymbol(const Request& request, const LeastEnergy::Terms& terms, double sinr)
{
    const double failed = terms.deadline.errorRate;
    sinr /= terms.margin;
    return (1 - failed) * BitsPerSymbol(request, sinr) +
           failed * BitsPerSymbol(request, failed * sinr);
}

/// No more SINR than Shannon's for these bits is of any use.
double
GetMostBits(const Request& request, const LeastEnergy::Terms& terms)
{
    const double failed = terms.deadline.errorRate;
    return std::min(request.maxBitsPerSymbol - (failed > 0 ? std::log2(failed) : 0),
                    UNREACHABLE_BITS);
}

/// On one subcarrier.
double
GetSymbolsPerS(const Request& request, Direction direction)
{
    return request.bandwidthHz / request.subcarriers * request.dataShare *
           (direction == Direction::DOWNLINK ? request.downlinkShare : request.uplinkShare);
}

} // namespace

double
GetIdleW(const Request& request, uint32_t fewest)
{
    const SleepCost& micro = request.power.CostOf(Sleep::MICRO);
    return std::min(AwakeW(request, fewest, 0, 0), micro.available ? micro.powerW : HUGE_VAL);
}

double
GetUntilSyncS(const Request& request)
{
    const bool inBurst = request.untilSyncS == 0 && request.sleep <= Sleep::MICRO;
    return request.syncPeriodS == 0 ? HUGE_VAL : inBurst ? request.syncPeriodS : request.untilSyncS;
}

double
GetFairTxW(const Request& request, const LeastEnergy::Terms& terms)
{
    const double markup = 1 + terms.prices.PerWattAt(terms.most) * request.power.paEfficiency;
    return std::max(MostTxW(request) / markup, std::numeric_limits<double>::min());
}

double
GetSoleBps(const Request& request,
           Direction direction,
           const Candidate& user,
           const LeastEnergy::Terms& terms)
{
    const bool down = direction == Direction::DOWNLINK;
    const double subcarriers = down ? request.subcarriers : user.subcarriers.count;
    const PlannedLink link = Trust(request, user);
    const auto getSinr = [&](uint32_t antennas) {
        const double powerW =
            down ? request.power.MaxTxW(antennas, request.budgetW) / subcarriers : 1;
        return link.GetSinr(antennas - FADING_DIMENSIONS, powerW, powerW);
    };
    const double sinr = getSinr(Climb(getSinr, terms.most, terms.fewest, terms.most));
    return subcarriers * GetSymbolsPerS(request, direction) *
           ExpectBitsPerSymbol(request, terms, sinr);
}

LeastEnergy::LeastEnergy(const Request& request,
                         Direction direction,
                         const Terms& terms,
                         double startS)
    : m_request(request),
      m_terms(terms),
      m_startS(startS),
      m_down(direction == Direction::DOWNLINK),
      m_fewest(terms.fewest),
      m_most(terms.most),
      m_fairW(GetFairTxW(request, terms)),
      m_idleW(std::max(0.0, GetIdleW(request, terms.fewest) - terms.restW))
{
    const std::vector<Candidate>& candidates =
        m_down ? request.candidates : request.uplinkCandidates;
    const Deadline& deadline = terms.deadline;
    const size_t mostStreams = m_down ? MostPlannedStreams(request, terms.most) : SIZE_MAX;
    double subcarriers = 0;
    for (size_t first = 0, end = 0; first < candidates.size(); first = end)
    {
        end = EndOfSubband(candidates, first);
        uint32_t streams = 0;
        for (size_t i = first; i < end && streams < mostStreams; ++i)
        {
            const Candidate& user = candidates[i];
            const double symbolsPerS = user.subcarriers.count * GetSymbolsPerS(request, direction);
            if (user.queuedBits > 0 && user.gain > 0 && symbolsPerS > 0)
            {
                // A full buffer is more than any rate could send in time.
                m_endless = m_endless || std::isinf(user.queuedBits);
                const double bits = std::isinf(user.queuedBits)
                                        ? UNREACHABLE_BITS * symbolsPerS * deadline.targetS
                                        : user.queuedBits;

                m_users.push_back({Trust(request, user),
                                   user.user,
                                   user.subcarriers,
                                   bits,
                                   symbolsPerS,
                                   deadline.targetS - user.waitS - startS,
                                   0});
                m_bits += bits;
                m_weightBits += std::max(bits, PACKET_BITS);
                subcarriers += user.subcarriers.count;
                ++streams;
            }
        }
        m_fewest = std::max(m_fewest, m_down && HasNulls(request) ? streams : 0);
    }

    // The candidates take turns with the other users, whose deadline is then theirs too. In the
    // uplink, they share the band, and leave the downlink its part of the budget.
    const double allBits = std::max(m_bits, m_down ? request.downlinkBits : 0);
    const double turns = m_down ? allBits / m_bits : subcarriers / request.subcarriers;
    m_turnS = request.intervalS * (std::isfinite(turns) ? std::max(1.0, turns) : 1);
    if (!m_down && !m_users.empty())
    {
        m_most =
            std::clamp(SolveDual({request.power, request.budgetW, request.bandwidthHz}).antennas,
                       m_fewest,
                       m_most);
    }
    for (User& user : m_users)
    {
        user.symbolsPerS *= request.intervalS / m_turnS;
        user.leftS = allBits > m_bits
                         ? std::min(user.leftS, deadline.targetS - request.downlinkWaitS - startS)
                         : user.leftS;
        if (user.leftS <= 0)
        {
            // The bursts behind an overdue one can still be in time, and have half the target left.
            user.leftS = deadline.targetS / 2 * (1 - terms.traffic.GetBurstBits() / allBits);
        }
        if (user.leftS > 0)
        {
            const double reserveS = -deadline.tailS * std::log(std::min(1.0, terms.lateShare));
            const double longestS = std::max(m_turnS, user.leftS - reserveS);
            user.dueBitsPerSymbol = user.bits / (user.symbolsPerS * longestS);
        }
    }
}

LeastEnergy::Setting
LeastEnergy::Solve(Setting start)
{
    m_fewest = std::max(m_fewest, m_terms.fewest);
    const auto punctuality = [this](uint32_t antennas) {
        SetAntennas(antennas);
        SetSlowdown(0);
        return std::pair(-GetLateBits(0), antennas);
    };
    m_leastLateBits = -punctuality(Climb(punctuality, m_most, m_fewest, m_most)).first;
    m_joulesPerLateBit = m_energyJ / (m_weightBits * m_terms.lateShare);

    // A full buffer puts the rate first. The cost is flat where the limit sets all powers, or the
    // deadlines do, and the last term leads the search off both plateaus.
    Setting best = start;
    const auto score = [&](uint32_t slowdown) {
        SetSlowdown(slowdown);
        const double lateBits = GetLateBits(0);
        return std::tuple(m_endless ? -lateBits : 0,
                          -m_energyJ - m_othersJ - m_joulesPerLateBit * lateBits,
                          m_capped ? int64_t{slowdown} : -int64_t{slowdown});
    };
    const auto scoreAntennas = [&](uint32_t antennas) {
        SetAntennas(antennas);
        best.slowdown = Climb(score, best.slowdown, 0, m_down ? MOST_SLOWDOWN : 0);
        return score(best.slowdown);
    };
    best.antennas = Climb(scoreAntennas, start.antennas, m_fewest, m_most);
    scoreAntennas(best.antennas);
    return best;
}

void
LeastEnergy::SetAntennas(uint32_t antennas)
{
    m_antennas = antennas;
    m_mostW = std::min(m_request.power.MaxTxW(antennas, m_request.budgetW),
                       m_endless ? m_fairW : HUGE_VAL);
    m_shortestS = 0;
    for (size_t first = 0, end = 0; first < m_users.size(); first = end)
    {
        end = m_down ? EndOfSubband(m_users, first) : first + 1;
        std::vector<uint32_t> group;
        for (size_t i = first; i < end && m_down && m_request.forecast != nullptr; ++i)
        {
            group.push_back(m_users[i].id);
        }
        for (size_t i = first; i < end; ++i)
        {
            User& user = m_users[i];
            if (!group.empty())
            {
                user.link.Place(m_request, antennas, group);
            }
            user.dimensions = Dimensions(m_request, antennas, end - first) - FADING_DIMENSIONS;
            // An uplink candidate's gain holds its power.
            const double soleW = m_down ? m_mostW / user.subcarriers.count : 1;
            user.timeS = GetTimeS(user, soleW, soleW);
            const auto getBits = [&](double powerW) {
                const double sinr = user.link.GetSinr(user.dimensions, powerW, powerW);
                return std::min(std::log1p(sinr / (m_terms.margin * m_request.sinrGap)) / M_LN2,
                                GetMostBits(m_request, m_terms));
            };
            const double bits = getBits(soleW);
            // A deadline alone commands no more than the fair power. The rest has to be worth its
            // price.
            user.leastBitsPerSymbol =
                std::min(user.dueBitsPerSymbol, getBits(m_fairW / m_request.subcarriers));
            m_shortestS = std::max(m_shortestS,
                                   m_down ? std::min(1e30, user.bits / (user.symbolsPerS * bits))
                                          : user.timeS);
        }
    }
}

double
LeastEnergy::GetTimeS(const User& user, double ownW, double allW) const
{
    const double sinr = user.link.GetSinr(user.dimensions, ownW, allW);
    return std::min(user.bits / (user.symbolsPerS * ExpectBitsPerSymbol(m_request, m_terms, sinr)),
                    1e30);
}

void
LeastEnergy::SetRates(double timeS)
{
    const double mostBits = GetMostBits(m_request, m_terms);
    const double leastBits = std::isfinite(m_request.maxBitsPerSymbol) ? LOWEST_TABLE_BITS : 0;
    // The power that one more bit takes goes with 2^bits x noise.
    double level = 0;
    double subcarriers = 0;
    for (User& user : m_users)
    {
        user.bitsPerSymbol = std::min(
            mostBits,
            std::max({user.bits / (user.symbolsPerS * timeS), user.leastBitsPerSymbol, leastBits}));
        level += user.subcarriers.count * std::exp2(user.bitsPerSymbol) * user.link.noiseW;
        subcarriers += user.subcarriers.count;
    }
    // Water-filling: a subband whose bits are cheaper than the mean ends early, and frees its band.
    for (size_t first = 0, end = 0; first < m_users.size(); first = end)
    {
        end = EndOfSubband(m_users, first);
        if (User& user = m_users[first]; end == first + 1 && m_users.size() > 1)
        {
            const double lifted = std::log2(level / (subcarriers * user.link.noiseW));
            user.bitsPerSymbol = std::max(
                user.bitsPerSymbol,
                std::min(
                    {lifted, mostBits, user.bits / (user.symbolsPerS * std::min(timeS, m_turnS))}));
        }
    }
}

void
LeastEnergy::InvertChannels()
{
    for (size_t first = 0, end = 0; first < m_users.size(); first = end)
    {
        // Each stream needs share x (noise + leak x P), and P is the sum of those.
        end = EndOfSubband(m_users, first);
        const double leaks = end - first > 1 ? 1 : 0;
        double noiseW = 0;
        double feedback = 0;
        for (size_t i = first; i < end; ++i)
        {
            User& user = m_users[i];
            const double sinr =
                m_terms.margin * m_request.sinrGap * std::expm1(user.bitsPerSymbol * M_LN2);
            user.share =
                sinr / (user.link.ArrayGain(user.dimensions) + sinr * leaks * user.link.leak);
            noiseW += user.share * user.link.noiseW;
            feedback += user.share * leaks * user.link.leak;
        }
        const double mostW = m_mostW / m_users[first].subcarriers.count;
        const double allW = feedback < 1 ? std::min(noiseW / (1 - feedback), mostW) : mostW;
        for (size_t i = first; i < end; ++i)
        {
            User& user = m_users[i];
            user.powerW =
                std::min(mostW, user.share * (user.link.noiseW + leaks * user.link.leak * allW));
        }
    }
}

void
LeastEnergy::CapPowers()
{
    // Each pass raises the level by what those below it leave unused, until nobody crosses it.
    for (double levelW = 0;;)
    {
        double leftW = m_mostW;
        double above = 0;
        for (const User& user : m_users)
        {
            leftW -= user.powerW <= levelW ? user.powerW * user.subcarriers.count : 0;
            above += user.powerW <= levelW ? 0 : user.subcarriers.count;
        }
        if (above == 0 || leftW / above <= levelW)
        {
            m_capped = above > 0;
            for (User& user : m_users)
            {
                user.powerW = std::min(user.powerW, levelW);
            }
            return;
        }
        levelW = leftW / above;
    }
}

double
LeastEnergy::SetTimes()
{
    double busy = 0;
    double subcarriers = 0;
    double radiatedJ = 0;
    for (size_t first = 0, end = 0; first < m_users.size(); first = end)
    {
        end = EndOfSubband(m_users, first);
        double allW = 0;
        for (size_t i = first; i < end; ++i)
        {
            allW += m_users[i].powerW;
        }
        double longestS = 0;
        for (size_t i = first; i < end; ++i)
        {
            User& user = m_users[i];
            user.timeS = GetTimeS(user, user.powerW, allW);
            longestS = std::max(longestS, user.timeS);
            radiatedJ += user.powerW * user.subcarriers.count * user.timeS;
        }
        m_timeS = std::max(first > 0 ? m_timeS : 0, std::min(longestS, m_turnS));
        busy += m_users[first].subcarriers.count * longestS;
        subcarriers += m_users[first].subcarriers.count;
    }
    // After this turn, the band of those who have ended goes to the others.
    m_timeS = std::max(m_timeS, busy / subcarriers);
    return radiatedJ;
}

void
LeastEnergy::SetSlowdown(uint32_t slowdown)
{
    m_timeS = m_shortestS;
    double radiatedJ = 0; // were all the time the downlink's
    if (m_down)
    {
        SetRates(m_shortestS * std::exp2(static_cast<double>(slowdown) / STEPS_PER_OCTAVE));
        InvertChannels();
        CapPowers();
        radiatedJ = SetTimes();
    }

    // The station is awake for an interval at least, and pays for no less than a symbol of it. It
    // then idles if synchronisation signals come too soon for a sleep.
    const double awakeS = std::max(m_timeS, m_request.intervalS);
    const double share = std::max(m_timeS / awakeS, m_request.leastTimeShare);
    const double meanW = m_down ? AwakeW(m_request, m_antennas, radiatedJ / (share * awakeS), share)
                                : AwakeW(m_request, m_antennas, 0, 0, share);
    const double idleS =
        std::clamp(GetUntilSyncS(m_request) - m_startS - awakeS, 0.0, m_terms.wakeS);
    m_energyJ = awakeS * std::max(0.0, meanW - m_terms.restW) + idleS * m_idleW;
    m_othersJ = radiatedJ * m_request.downlinkShare * m_terms.prices.PerWattAt(m_antennas);
}

double
LeastEnergy::GetLateBits(double waitS) const
{
    const Deadline& deadline = m_terms.deadline;
    const double heldS =
        m_endless ? 0 : m_startS + waitS + std::max(0.0, m_timeS - m_request.intervalS);
    double bits = m_terms.traffic.GetHeldBits(deadline, heldS);
    for (const User& user : m_users)
    {
        bits += std::max(user.bits, PACKET_BITS) *
                deadline.GetLateShare(user.leftS - waitS, std::min(user.timeS, m_timeS));
    }
    return bits;
}

Allocation
LeastEnergy::GetAllocation() const
{
    Allocation allocation;
    allocation.antennas = m_antennas;
    allocation.grants.reserve(m_users.size());
    for (const User& user : m_users)
    {
        allocation.grants.push_back(
            {user.id, user.subcarriers, user.powerW * user.subcarriers.count});
        allocation.txPowerW += allocation.grants.back().powerW;
    }
    return allocation;
}

} // namespace ns3::mmimo
