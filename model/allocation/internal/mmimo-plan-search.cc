// SPDX-License-Identifier: GPL-2.0-only

#include "mmimo-plan-search.h"

#include "mmimo-climb.h"
#include "mmimo-subbands.h"

#include "ns3/mmimo-dual-solver.h"

#include <cmath>

namespace ns3::mmimo
{

namespace
{

/// A smaller relative gain in rate is within the error of the water-filling.
constexpr double WORTHWHILE = 1e-5;
/// Failed moves that are tried again with antennas and all power free to follow, times candidates.
constexpr size_t SECOND_CHANCES = 32;
/// Planned beyond a user's need, so that fading or a coarse rate table does not leave a remainder.
constexpr double HEADROOM_BITS = 1;
/// Gains and weights below this count as 0, which keeps their products in range.
constexpr double NEGLIGIBLE = 1e-30;

bool
IsSatisfied(const PlannedStream& stream)
{
    return stream.powerW >= stream.ceilingSinr * stream.floorW && stream.powerW > 0;
}

} // namespace

PlanSearch::PlanSearch(const Request& request, Goal goal)
    : m_request(request),
      m_splitter(request, goal == Goal::FULL_BUFFER ? 1e-6 : 1e-4),
      m_mostAntennas(MostAntennas(request)),
      m_mover(request, m_mostAntennas),
      m_bpsPerNat(request.bandwidthHz / request.subcarriers / M_LN2)
{
    if (m_mostAntennas == 0)
    {
        return;
    }
    const DualIterate paper = SolveDual({request.power, request.budgetW, request.bandwidthHz});
    m_plan.antennas = paper.antennas;
    m_plan.txPowerW = paper.txPowerW;
    m_plan.streams.reserve(request.candidates.size());
    const std::vector<double> queuedBits = QueuedBitsPerSymbol(request);
    for (size_t first = 0, end = 0; first < request.candidates.size(); first = end)
    {
        end = EndOfSubband(request.candidates, first);
        AddSubband(first, end, goal, queuedBits);
    }
    if (HasPlan())
    {
        m_plan.rate = -1;
        m_trial = m_plan;
        Fit();
    }
}

void
PlanSearch::AddSubband(size_t first, size_t end, Goal goal, const std::vector<double>& queuedBits)
{
    std::vector<PlannedStream>& streams = m_plan.streams;
    const size_t start = streams.size();
    for (size_t i = first; i < end; ++i)
    {
        const Candidate& candidate = m_request.candidates[i];
        const bool queues = goal == Goal::WEIGHTED_QUEUES;
        const double weight = !queues ? 1 : queuedBits[i] > 0 ? candidate.weight : 0;
        const double bits = m_request.maxBitsPerSymbol;
        const double ceilingBits = queues ? std::min(bits, queuedBits[i]) + HEADROOM_BITS : bits;
        if (weight > NEGLIGIBLE && candidate.gain > NEGLIGIBLE)
        {
            const double ceiling =
                ceilingBits < UNREACHABLE_BITS ? std::exp2(ceilingBits) - 1 : HUGE_VAL;
            streams.push_back({{m_request, candidate}, i, weight, ceiling});
        }
    }
    if (streams.size() == start)
    {
        return;
    }

    PlannedSubband subband{start,
                           streams.size() - start,
                           0,
                           1.0 * m_request.candidates[first].subcarriers.count};
    subband.served = m_mover.MostStreams(subband, m_plan.antennas);
    subband.powerW = m_plan.txPowerW / m_request.subcarriers;
    if (subband.served < subband.candidates)
    {
        std::stable_sort(streams.begin() + start, streams.end(), [&](const auto& a, const auto& b) {
            return m_mover.EqualShareValue(m_plan, a, subband, subband.served) >
                   m_mover.EqualShareValue(m_plan, b, subband, subband.served);
        });
    }
    for (size_t i = start; i < start + subband.served; ++i)
    {
        streams[i].powerW = subband.powerW / subband.served;
    }
    m_plan.subbands.push_back(subband);
}

bool
PlanSearch::HasPlan() const
{
    return !m_plan.subbands.empty();
}

void
PlanSearch::SetCharge(double bitsPerJ, double minRateBps)
{
    m_charge = bitsPerJ / m_bpsPerNat;
    m_minRate = minRateBps / m_bpsPerNat;
    // At low SINR a second peak lies at few antennas, where only the best users get power.
    for (const uint32_t start : {m_plan.antennas, m_request.power.minAntennas})
    {
        m_trial = m_plan;
        m_trial.antennas = start;
        Fit();
    }
}

double
PlanSearch::RateBps() const
{
    return m_plan.rate * m_bpsPerNat;
}

double
PlanSearch::MeanPowerW() const
{
    return m_request.power.ConsumedW(m_plan.antennas, m_plan.txPowerW * m_request.downlinkShare);
}

PlanSearch::Score
PlanSearch::ScoreOf(const Plan& plan) const
{
    const double meanW =
        m_request.power.ConsumedW(plan.antennas, plan.txPowerW * m_request.downlinkShare);
    return {std::min(0.0, plan.rate - m_minRate), plan.rate - m_charge * meanW};
}

void
PlanSearch::Fit()
{
    size_t fewest = m_request.power.minAntennas;
    if (HasNulls(m_request))
    {
        for (const PlannedSubband& subband : m_trial.subbands)
        {
            fewest = std::max(fewest, subband.served);
        }
    }
    const auto score = [this](uint32_t antennas) {
        m_trial.antennas = antennas;
        return FitPower();
    };
    Climb(score, m_trial.antennas, fewest, m_mostAntennas);
}

PlanSearch::Score
PlanSearch::TryPower(double txPowerW)
{
    m_splitter.Split(m_trial, txPowerW);
    const Score score = ScoreOf(m_trial);
    if (score > ScoreOf(m_plan))
    {
        m_plan = m_trial;
    }
    return score;
}

PlanSearch::Score
PlanSearch::FitPower()
{
    const double mostW = m_request.power.MaxTxW(m_trial.antennas, m_request.budgetW);
    const double cost = m_charge * m_request.downlinkShare / m_request.power.paEfficiency;
    if (cost == 0)
    {
        return TryPower(mostW);
    }

    // Finds x = ln(power / mostW) at which a watt brings what it costs, or the rate is the minimum.
    constexpr double precision = 1e-5;
    double low = std::log(1e-12);
    double high = precision;
    double x = std::clamp(std::log(m_trial.txPowerW / mostW), low, 0.0);
    double lastX = x;
    double lastPull = 0;
    Score best{-std::numeric_limits<double>::infinity(), 0};
    for (int step = 0; high - low > precision; ++step)
    {
        best = std::max(best, TryPower(mostW * std::exp(x)));
        const double forPrice = std::log(m_trial.price / cost);
        const double forRate = (m_minRate - m_trial.rate) / (m_trial.price * m_trial.txPowerW);
        const double pull = std::max(forPrice, forRate + precision);
        if (forRate <= 0 && (std::abs(forPrice) < 1e-4 || std::abs(pull) < precision))
        {
            break;
        }
        (pull > 0 ? low : high) = x;
        const double slope = step > 0 ? (lastPull - pull) / (x - lastX) : 1;
        lastX = x;
        lastPull = pull;
        x = std::min(0.0, x + std::clamp(slope > 0 ? pull / slope : pull, -3.0, 3.0));
        if (!(x > low && x < high) || (step > 4 && step % 2 == 1))
        {
            x = std::min(0.0, (low + high) / 2);
        }
    }
    return best;
}

bool
PlanSearch::ImproveSubband(size_t index)
{
    PlannedSubband& subband = m_plan.subbands[index];
    const auto begin = m_plan.streams.begin() + subband.first;
    const size_t firstMove = m_moves.size();
    bool improved = false;
    m_mover.List(m_plan, index, m_moves);
    for (size_t i = firstMove; i < m_moves.size() && subband.powerW > 0;)
    {
        m_trial.antennas = m_plan.antennas;
        m_trial.streams.assign(begin, begin + subband.candidates);
        m_trial.subbands.assign(1, subband);
        PlannedSubband& changed = m_trial.subbands.front();
        changed.first = 0;
        m_mover.Apply(m_moves[i], m_trial, changed);
        m_moves[i].served = changed.served;
        if (Dimensions(m_request, m_plan.antennas, changed.served) < 1)
        {
            ++i; // it needs another antenna, so only a second chance can tell
            continue;
        }
        m_splitter.Split(m_trial, subband.powerW * subband.subcarriers);
        if (!(changed.rate > subband.rate * (1 + WORTHWHILE)))
        {
            m_moves[i++].loss = subband.rate - changed.rate;
            continue;
        }
        std::copy(m_trial.streams.begin(), m_trial.streams.end(), begin);
        m_plan.rate += changed.rate - subband.rate;
        changed.first = subband.first;
        subband = changed;
        improved = true;
        m_moves.resize(firstMove);
        m_mover.List(m_plan, index, m_moves);
        i = firstMove;
    }
    return improved;
}

bool
PlanSearch::Improve()
{
    if (m_charge == 0 && std::all_of(m_plan.streams.begin(), m_plan.streams.end(), IsSatisfied))
    {
        return false;
    }
    m_moves.clear();
    bool improved = false;
    for (size_t index = 0; index < m_plan.subbands.size(); ++index)
    {
        improved = ImproveSubband(index) || improved;
    }
    if (improved)
    {
        m_splitter.Assess(m_plan);
        m_trial = m_plan;
        Fit();
        return true;
    }

    const Plan before = m_plan;
    RetryMoves(before);
    const Score was = ScoreOf(before);
    const Score is = ScoreOf(m_plan);
    return std::max(is.first - was.first, is.second - was.second) > WORTHWHILE * before.rate;
}

void
PlanSearch::Retry(const Plan& from, uint32_t antennas, std::initializer_list<Move> moves)
{
    m_trial = from;
    m_trial.antennas = std::min(antennas, m_mostAntennas);
    for (const Move& move : moves)
    {
        PlannedSubband& subband = m_trial.subbands[move.subband];
        if (from.HasCeiling())
        {
            // A subband whose queues took little power needs more for new streams to grow on.
            subband.powerW = std::max(subband.powerW, from.txPowerW / 2 / subband.subcarriers);
        }
        m_mover.Apply(move, m_trial, subband);
    }
    Fit();
}

void
PlanSearch::RetryMoves(const Plan& from)
{
    std::stable_sort(m_moves.begin(), m_moves.end(), [](const Move& a, const Move& b) {
        return a.loss < b.loss;
    });
    // A charge makes the antenna count and the power follow the streams much further. So do
    // ceilings, if few streams share the power.
    const bool capped = from.IsSmall() && from.HasCeiling();
    const bool far = capped || m_charge > 0;
    size_t chances = SECOND_CHANCES * (far ? 4 : 1) / from.streams.size();
    for (const Move& move : m_moves)
    {
        // Otherwise they follow the less the more streams a subband has.
        const PlannedSubband& subband = from.subbands[move.subband];
        if (chances > 0 && (far || move.loss * subband.served * subband.served <= subband.rate))
        {
            --chances;
            Retry(from, from.antennas, {move});
            // A new stream that interference drives out here may hold its own on a larger array.
            if (capped && move.served >= std::max<size_t>(subband.served, 2) &&
                from.antennas < m_mostAntennas)
            {
                Retry(from, from.antennas + (from.antennas + 1) / 2, {move});
            }
        }
    }
    // One subband may have to give up its power for another to change.
    for (size_t i = 0; i < m_moves.size() && capped; ++i)
    {
        for (size_t j = 0; j < i && chances > 0; ++j)
        {
            if (m_moves[i].subband != m_moves[j].subband)
            {
                --chances;
                Retry(from, from.antennas, {m_moves[i], m_moves[j]});
            }
        }
    }

    // Subbands that take every antenna for their nulls can only change the count together.
    const auto isFull = [&](const PlannedSubband& subband) {
        return HasNulls(m_request) && subband.served == from.antennas;
    };
    if (std::count_if(from.subbands.begin(), from.subbands.end(), isFull) < 2)
    {
        return;
    }
    for (const size_t served : {from.antennas - 1, from.antennas + 1})
    {
        m_trial = from;
        for (const Move& move : m_moves)
        {
            if (move.served == served && isFull(m_trial.subbands[move.subband]))
            {
                m_mover.Apply(move, m_trial, m_trial.subbands[move.subband]);
            }
        }
        Fit();
    }
}

Allocation
PlanSearch::GetAllocation() const
{
    std::vector<double> powersW(m_request.candidates.size());
    for (const PlannedStream& stream : m_plan.streams)
    {
        powersW[stream.candidate] = stream.powerW;
    }
    Allocation allocation;
    allocation.antennas = m_plan.antennas;
    allocation.txPowerW = m_plan.txPowerW;
    allocation.grants.reserve(m_plan.streams.size());
    for (size_t i = 0; i < powersW.size(); ++i)
    {
        if (powersW[i] > 0)
        {
            const Candidate& user = m_request.candidates[i];
            allocation.grants.push_back(
                {user.user, user.subcarriers, powersW[i] * user.subcarriers.count});
        }
    }
    SetMultipliers(allocation);
    return allocation;
}

double
PlanSearch::AntennaPrice() const
{
    double price = 0;
    for (const PlannedSubband& subband : m_plan.subbands)
    {
        const double dimensions = Dimensions(m_request, m_plan.antennas, subband.served);
        for (size_t i = subband.first; i < subband.first + subband.served; ++i)
        {
            const PlannedStream& stream = m_plan.streams[i];
            price += subband.subcarriers * stream.worth * stream.powerW * stream.link.quality /
                     ((stream.powerW + stream.floorW) * stream.link.ArrayGain(dimensions));
        }
    }
    return price;
}

void
PlanSearch::SetMultipliers(Allocation& allocation) const
{
    const PowerProfile& power = m_request.power;
    const uint32_t antennas = m_plan.antennas;
    const double mostW = power.MaxTxW(antennas, m_request.budgetW);
    if (m_plan.txPowerW < mostW * (1 - 1e-4))
    {
        return; // the charge holds the power back, and no limit does
    }
    // What a watt brings beyond its charge is lambda + beta x epsilon.
    const double epsilon = 1 / power.paEfficiency;
    const double txPrice =
        std::max(0.0, m_plan.price - m_charge * epsilon * m_request.downlinkShare);
    const auto supplyBinds = [&](uint32_t n) {
        return power.MaxTxW(n, m_request.budgetW) < power.MaxTxW(n, HUGE_VAL);
    };
    double beta = supplyBinds(antennas) ? txPrice / epsilon : 0;
    if (beta == 0 && antennas < power.maxAntennas && supplyBinds(antennas + 1))
    {
        // More supply would buy an antenna, and the power that this may radiate.
        const double eachW = mostW < power.maxTxW ? power.maxTxPerAntennaW : 0;
        const double gain =
            std::max(0.0, AntennaPrice() - m_charge * power.antennaW) + txPrice * eachW;
        beta = std::min(txPrice / epsilon, gain / (power.antennaW + epsilon * eachW));
    }
    allocation.beta = beta * m_bpsPerNat;
    if (mostW == power.maxTxW)
    {
        allocation.lambda = std::max(0.0, txPrice - beta * epsilon) * m_bpsPerNat;
    }
}

} // namespace ns3::mmimo
