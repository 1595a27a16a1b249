// SPDX-License-Identifier: GPL-2.0-only

#include "mmimo-stream-selection.h"

#include "mmimo-subbands.h"

#include "ns3/mmimo-dual-solver.h"

#include <numeric>
#include <tuple>

namespace ns3::mmimo
{

namespace
{

/// Planned beyond a user's need, so that fading or a coarse rate table does not leave a remainder.
constexpr double HEADROOM_BITS = 1;
/// Gains and weights below this count as 0, which keeps their products in range.
constexpr double NEGLIGIBLE = 1e-30;

/// A forecast is smooth on each of so many pieces of an octave of antenna counts.
constexpr uint32_t FORECAST_PIECES = 4;

constexpr size_t NOBODY = SIZE_MAX;
constexpr size_t ALL = SIZE_MAX - 1;

/// A change to the streams of a subband.
struct Exchange
{
    double promise; ///< the change of the Lagrangian
    size_t in;
    size_t out;
    size_t alsoIn{NOBODY};
    size_t alsoOut{NOBODY};
    size_t many{0};    ///< so many of the first streams come in too
    bool toCap{false}; ///< whether the stream that comes in starts with all that its cap allows
};

/// On the paper's antennas and power, serves those who gain most from an equal share.
Plan
MakeStart(const Request& request, const Goal& goal)
{
    const DualIterate paper = SolveDual({request.power, request.budgetW, request.bandwidthHz});
    Plan plan{{}, paper.antennas};
    plan.leastFactor = HUGE_VAL;
    for (const Candidate& user : request.candidates)
    {
        plan.leastFactor = std::min(plan.leastFactor, user.priceFactor);
    }
    const double powerW = paper.txPowerW / request.subcarriers;
    const std::vector<double> queuedBits = QueuedBitsPerSymbol(request);
    for (size_t first = 0, end = 0; first < request.candidates.size(); first = end)
    {
        end = EndOfSubband(request.candidates, first);
        std::vector<PlannedStream> streams;
        streams.reserve(end - first);
        for (size_t i = first; i < end; ++i)
        {
            const Candidate& user = request.candidates[i];
            const double weight = goal.efficiency ? 1 : queuedBits[i] > 0 ? user.weight : 0;
            const double bits =
                goal.efficiency ? request.maxBitsPerSymbol
                                : std::min(request.maxBitsPerSymbol, queuedBits[i]) + HEADROOM_BITS;
            if (weight > NEGLIGIBLE && user.gain > NEGLIGIBLE)
            {
                const double capSinr = bits < UNREACHABLE_BITS ? std::exp2(bits) - 1 : HUGE_VAL;
                streams.push_back(
                    {{}, {request, user}, i, weight, capSinr, user.priceFactor - plan.leastFactor});
            }
        }
        const size_t served = std::min(streams.size(), MostPlannedStreams(request, plan.antennas));
        if (served == 0)
        {
            continue;
        }
        const double dimensions = Dimensions(request, plan.antennas, served);
        for (PlannedStream& stream : streams)
        {
            stream.SetDimensions(request, dimensions);
            stream.surplus = stream.Rate(powerW / served, powerW);
        }
        // Later ties follow this order too.
        std::sort(streams.begin(), streams.end(), [](auto& a, auto& b) {
            return a.surplus != b.surplus ? a.surplus > b.surplus : a.candidate < b.candidate;
        });
        for (size_t i = 0; i < served; ++i)
        {
            streams[i].served = true;
            streams[i].powerW = powerW / served;
        }
        const double subcarriers = request.candidates[first].subcarriers.count;
        plan.subbands.push_back({std::move(streams), subcarriers, powerW});
    }
    return plan;
}

/// The exchanges in a subband that may help, in the order to try them. Sets the streams' surpluses.
std::vector<Exchange>
ListExchanges(const Request& request, Counts counts, const Plan& plan, PlannedSubband& subband)
{
    std::vector<PlannedStream>& streams = subband.streams;
    const double powerW = subband.powerW;
    const auto surplusAt = [&](const PlannedStream& stream, double streamW) {
        return stream.Rate(streamW, powerW) - streamW / stream.LevelAt(subband.level);
    };
    double lagrangian = powerW / subband.level - powerW / plan.level;
    double curvature = 0;
    for (PlannedStream& stream : streams)
    {
        if (stream.served)
        {
            lagrangian += stream.surplus = surplusAt(stream, stream.powerW);
            const double convex =
                stream.link.leak * stream.powerW / stream.ReceivedW(powerW - stream.powerW);
            const double concave = stream.capped ? 0 : std::max(0.0, 1 - convex * convex);
            curvature += concave * stream.weight * stream.powerW / (stream.powerW + stream.floorW);
        }
        else
        {
            const double topW = std::min(powerW, stream.capShare * stream.ReceivedW(powerW));
            const double wantedW =
                std::clamp(stream.weight * stream.LevelAt(subband.level) - stream.floorW,
                           0.0,
                           topW);
            stream.surplus = std::max(surplusAt(stream, wantedW), surplusAt(stream, topW));
        }
    }

    // An exchange tilts the objective against ln(antennas) and ln(power) by about the weight that
    // it moves. Following each tilt wins back weight^2 / (2 x the others' curvature).
    std::vector<Exchange> exchanges;
    const auto offer = [&](const Exchange& exchange, double weight) {
        if (curvature <= weight || exchange.promise + weight * weight / (curvature - weight) > 0)
        {
            exchanges.push_back(exchange);
        }
    };
    const size_t served = subband.Count();
    const size_t most = MostPlannedStreams(request, counts.high);
    const bool few = most > 1 && (served <= 2 || powerW == 0);
    const double nullCost = HasNulls(request) ? subband.dimensionWorth : 0;
    // A null that is freed adds a dimension or saves an antenna.
    const double nullWorth =
        HasNulls(request) ? std::max(nullCost, plan.antennaCost / subband.subcarriers) : 0;
    const double mostW = request.power.MaxTxW(plan.antennas, request.budgetW) / subband.subcarriers;
    for (size_t i = 0; i < streams.size(); ++i)
    {
        PlannedStream& stream = streams[i];
        // Beyond about half of ReceivedW a rate is convex in its power, and may peak again.
        const double convexW = stream.ReceivedW(powerW) / (2 * stream.link.leak);
        const bool hasCap = std::isfinite(stream.capSinr);
        if (stream.powerW > 0 && served > 2 && request.forecast != nullptr)
        {
            // What a user costs those whose channels are like its own is not in its surplus.
            exchanges.push_back({nullWorth - stream.surplus, NOBODY, i});
        }
        else if (stream.powerW > 0 && served > 2 && (nullWorth > 0 || stream.powerW > convexW))
        {
            offer({nullWorth - stream.surplus, NOBODY, i}, stream.weight);
        }
        const double capW = stream.capShare * stream.ReceivedW(powerW);
        if ((hasCap || few) && !stream.capped && capW > convexW &&
            (stream.served ? served > 1 : served < most))
        {
            const double now = stream.served ? stream.surplus : nullCost;
            offer({surplusAt(stream, std::min(capW, powerW)) - now,
                   i,
                   NOBODY,
                   NOBODY,
                   NOBODY,
                   0,
                   true},
                  stream.weight);
        }
        if (!stream.served && served < most)
        {
            offer({stream.surplus - nullCost, i, NOBODY}, stream.weight);
        }
        // Alone, it has no interference and all dimensions.
        const double unitW =
            stream.link.noiseW * request.sinrGap / stream.link.SoleGain(plan.antennas);
        const double aloneW = std::clamp(stream.weight * stream.LevelAt(plan.level) - unitW,
                                         0.0,
                                         std::min(stream.capSinr * unitW, mostW));
        stream.alone = stream.weight * Nats(aloneW / unitW) - aloneW / stream.LevelAt(plan.level);
        offer({stream.alone - lagrangian, i, ALL}, stream.weight);
        for (size_t j = 0; j < streams.size() && (few || !stream.served); ++j)
        {
            const PlannedStream& other = streams[j];
            if (!stream.served && other.served && served > 1)
            {
                const double swap = stream.surplus - other.surplus;
                offer({swap, i, j}, std::max(stream.weight, other.weight));
                for (size_t k = 0; k < j && nullCost > 0; ++k)
                {
                    if (streams[k].served && swap + nullWorth > streams[k].surplus)
                    {
                        exchanges.push_back({-HUGE_VAL, i, j, NOBODY, k});
                    }
                }
            }
            // Caps can give a pair a peak far from the present powers, which nothing predicts.
            if (few && j < i && (hasCap || std::isfinite(other.capSinr)))
            {
                exchanges.push_back({-HUGE_VAL, i, ALL, j});
            }
        }
    }
    for (size_t many = std::min(most, streams.size()); few && many > 2; many = (many + 1) / 2)
    {
        exchanges.push_back({-HUGE_VAL, NOBODY, ALL, NOBODY, NOBODY, many});
    }
    // A new set of streams comes last, so that it has to beat the best that the old set can do.
    // Of equal streams, the last leaves first.
    std::stable_sort(exchanges.begin(), exchanges.end(), [](auto& a, auto& b) {
        return std::tuple(a.out != ALL, a.promise, a.out) >
               std::tuple(b.out != ALL, b.promise, b.out);
    });
    return exchanges;
}

/// Solves the best plan with an exchange made, and returns whether that has replaced it.
bool
Try(const Request& request,
    const Goal& goal,
    Counts counts,
    size_t index,
    const Exchange& exchange,
    Plan& best)
{
    Plan plan = best;
    PlannedSubband& subband = plan.subbands[index];

    std::vector<PlannedStream*> entering;
    for (size_t i = 0; i < subband.streams.size(); ++i)
    {
        PlannedStream& stream = subband.streams[i];
        if (i == exchange.out || i == exchange.alsoOut || exchange.out == ALL)
        {
            stream.Drop();
        }
        if (i == exchange.in || i == exchange.alsoIn || i < exchange.many)
        {
            stream.served = true;
            entering.push_back(&stream);
        }
        stream.capped = exchange.toCap ? i == exchange.in : stream.capped;
    }
    const size_t served = subband.Count();
    for (PlannedStream* stream : entering)
    {
        stream->powerW = subband.powerW / served;
    }
    if (HasNulls(request) && served > best.subbands[index].Count())
    {
        ++plan.antennas; // for the new null
    }
    return (exchange.out != ALL || CanWin(request, goal, counts, &plan, best)) &&
           SearchAntennas(request, goal, counts, plan, best);
}

/// The same for one user alone on every subband, which may need a very different antenna count.
bool
TrySingleStreams(const Request& request, const Goal& goal, Counts counts, Plan& best)
{
    Plan plan = best;
    for (PlannedSubband& subband : plan.subbands)
    {
        std::for_each(subband.streams.begin(),
                      subband.streams.end(),
                      std::mem_fn(&PlannedStream::Drop));
        const auto less = [](auto& a, auto& b) { return a.alone < b.alone; };
        std::max_element(subband.streams.begin(), subband.streams.end(), less)->served = true;
    }
    return CanWin(request, goal, counts, &plan, best) &&
           SearchAntennas(request, goal, counts, plan, best);
}

/// One round of step 4. It counts the subbands in which no exchange has helped since the plan
/// changed.
void
ExchangeStreams(const Request& request,
                const Goal& goal,
                Counts counts,
                Plan& best,
                size_t& settled)
{
    const size_t count = best.subbands.size();
    settled = CanWin(request, goal, counts, nullptr, best) ? settled : count;
    for (size_t index = 0; index < count && settled < count;)
    {
        const auto list = ListExchanges(request, counts, best, best.subbands[index]);
        const auto helps = [&](auto& one) { return Try(request, goal, counts, index, one, best); };
        const bool improved = std::any_of(list.begin(), list.end(), helps);
        settled = improved ? 0 : settled + 1;
        index += improved ? 0 : 1;
    }
    settled = TrySingleStreams(request, goal, counts, best) ? 0 : settled;
}

/// Step 5: branch and bound over the antenna count. Returns whether it has replaced the best plan.
bool
Branch(const Request& request, const Goal& goal, Counts all, const Plan& start, Plan& best)
{
    const bool smooth = request.forecast == nullptr;
    bool improved = false;
    Plan last = start;
    for (std::vector<Counts> open{{0, (2U << std::ilogb(all.high)) - 1}}; !open.empty();)
    {
        const auto [low, high] = open.back();
        open.pop_back();
        const Counts counts{std::max(low, all.low), std::min(high, all.high)};
        // For the rate, the paper's count can do with less power what a smaller one can.
        const bool dominated = smooth && !goal.efficiency && high < start.antennas;
        if (counts.low > counts.high || dominated || !CanWin(request, goal, counts, nullptr, best))
        {
            continue;
        }
        if (high - low >= std::max(1U, smooth ? low : low / FORECAST_PIECES))
        {
            open.push_back({(low + high) / 2 + 1, high});
            open.push_back({low, (low + high) / 2});
        }
        else if (smooth && best.antennas >= low && best.antennas <= high)
        {
            last = best; // the first round has searched these
        }
        else
        {
            Plan local;
            size_t settled = 0;
            last.antennas = counts.low;
            SearchAntennas(request, goal, counts, last, local);

            ExchangeStreams(request, goal, counts, local, settled);
            last = local;
            if (IsBetter(local, best))
            {
                best = std::move(local);
                improved = true;
            }
        }
    }
    return improved;
}

/// What a watt brings beyond its price is lambda + beta x epsilon.
void
SetMultipliers(const Request& request, const Plan& plan, Allocation& allocation)
{
    const PowerProfile& power = request.power;
    const double mostW = power.MaxTxW(plan.antennas, request.budgetW);
    const double epsilon = 1 / power.paEfficiency;
    const auto supplyBinds = [&](uint32_t n) {
        return power.MaxTxW(n, request.budgetW) < power.MaxTxW(n, HUGE_VAL);
    };
    double beta = supplyBinds(plan.antennas) ? plan.multiplier / epsilon : 0;
    if (beta == 0 && plan.antennas < power.maxAntennas && supplyBinds(plan.antennas + 1))
    {
        // More supply would buy an antenna, and the power that this may radiate.
        const double eachW = mostW < power.maxTxW ? power.maxTxPerAntennaW : 0;
        const double gain =
            std::max(0.0, plan.antennaWorth - plan.antennaCost) + plan.multiplier * eachW;
        beta = std::min(plan.multiplier / epsilon, gain / (power.antennaW + epsilon * eachW));
    }
    const double lambda =
        mostW == power.maxTxW ? std::max(0.0, plan.multiplier - beta * epsilon) : 0;
    allocation.beta = beta * BpsPerNat(request);
    allocation.lambda = lambda * BpsPerNat(request);
    allocation.worthPerW = (plan.price + plan.multiplier) * BpsPerNat(request);
}

Allocation
MakeAllocation(const Request& request, const Goal& goal, const Plan& plan, uint32_t rounds)
{
    std::vector<double> powersW(request.candidates.size());
    for (const PlannedSubband& subband : plan.subbands)
    {
        for (const PlannedStream& stream : subband.streams)
        {
            powersW[stream.candidate] = stream.powerW * subband.subcarriers;
        }
    }
    // Power that costs nothing is radiated even if every stream is capped, as a margin.
    const double mostW = request.power.MaxTxW(plan.antennas, request.budgetW);
    const bool free = !goal.efficiency && !IsPriced(request) && plan.txPowerW > 0;
    const double txW = free ? mostW : std::min(plan.txPowerW, mostW);
    Allocation allocation{plan.antennas, txW, {}, Sleep::AWAKE, rounds};
    allocation.grants.reserve(powersW.size());
    for (size_t i = 0; i < powersW.size(); ++i)
    {
        const Candidate& user = request.candidates[i];
        if (powersW[i] > 0)
        {
            allocation.grants.push_back(
                {user.user, user.subcarriers, powersW[i] / plan.txPowerW * txW});
        }
    }
    SetMultipliers(request, plan, allocation);
    return allocation;
}

} // namespace

Allocation
SelectStreams(const Request& request,
              const Goal& goal,
              uint32_t maxRounds,
              const std::function<void(const Allocation&)>& observer)
{
    const Plan start = MostAntennas(request) > 0 ? MakeStart(request, goal) : Plan{};
    const size_t count = start.subbands.size();
    Plan best;
    const Counts all{request.power.minAntennas, MostAntennas(request)};
    if (count == 0 || !SearchAntennas(request, goal, all, start, best))
    {
        return {};
    }
    uint32_t rounds = 0;
    for (size_t settled = 0; settled < count && rounds < maxRounds;)
    {
        ExchangeStreams(request, goal, all, best, settled);
        settled = rounds == 0 && Branch(request, goal, all, start, best) ? 0 : settled;
        ++rounds;
        if (observer)
        {
            observer(MakeAllocation(request, goal, best, rounds));
        }
    }
    const bool loses = goal.efficiency && goal.minRateBps == 0 && best.objective < 0;
    return loses ? Allocation{} : MakeAllocation(request, goal, best, rounds);
}

} // namespace ns3::mmimo
