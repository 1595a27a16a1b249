// SPDX-License-Identifier: GPL-2.0-only

#include "mmimo-antenna-search.h"

#include <numeric>

namespace ns3::mmimo
{

namespace
{

/// The relative error of Dinkelbach's method, and within which a minimum rate is met from above.
constexpr double TOLERANCE = 1e-5;

/// Whether the goal is the cell's own bits per joule. The network's are a given charge on energy.
bool
IsRatio(const Request& request, const Goal& goal)
{
    return goal.efficiency && request.prices.bitsPerJoule == 0;
}

/// What a consumed watt costs, as a rate.
double
GetCharge(const Request& request, const Goal& goal, const Plan& best)
{
    const double bps = BpsPerNat(request) * request.downlinkShare * request.dataShare;
    const double networks = goal.efficiency ? request.prices.bitsPerJoule / bps : 0;
    return IsRatio(request, goal) ? best.objective : networks;
}

double
InterferencePrice(const Request& request, const Plan& plan)
{
    return request.prices.PerWattAt(plan.antennas) / BpsPerNat(request);
}

/// The power that the interference price is paid on.
double
PricedW(const Plan& plan)
{
    return plan.leastFactor * plan.txPowerW + plan.surchargedW;
}

/// Maximises rate - interference cost - charge x mean consumed power over the powers, with at least
/// the minimum rate.
void
OptimiseAtCharge(const Request& request, double charge, double minRate, Plan& plan)
{
    const double price = charge * request.downlinkShare / request.power.paEfficiency +
                         InterferencePrice(request, plan) * plan.leastFactor;
    const Plan start = minRate > 0 ? plan : Plan{};
    double discount = 1; // on all prices: 1 + the multiplier of the minimum rate
    const auto rateAt = [&](double newDiscount) {
        discount = newDiscount;
        if (discount != 1)
        {
            plan = start;
        }
        OptimisePowers(request,
                       price / discount,
                       InterferencePrice(request, plan) / discount,
                       plan);
        return Tangent{plan.rate, plan.rateByLogLevel / discount};
    };
    const double aim = minRate * (1 + TOLERANCE);
    if (rateAt(1).value < minRate && rateAt(HUGE_VAL).value > aim)
    {
        FindLevel(rateAt, aim, TOLERANCE, 1 + TOLERANCE);
        for (double excess = TOLERANCE; plan.rate < minRate; excess *= 2)
        {
            rateAt(discount * (1 + excess)); // the rate jumps where the streams change
        }
    }
    plan.shortfall = std::max(0.0, minRate - plan.rate);
    plan.price = price + InterferencePrice(request, plan) * (1 - plan.leastFactor);
    plan.antennaCost = (charge * request.power.antennaW +
                        request.prices.perWattAntenna / BpsPerNat(request) * PricedW(plan)) /
                       discount;
}

/// Optimises the powers for the goal. Bits per joule take Dinkelbach's method.
void
Optimise(const Request& request, const Goal& goal, const Plan& best, Plan& plan)
{
    const PowerProfile& power = request.power;
    const bool ratio = IsRatio(request, goal);
    double charge = GetCharge(request, goal, best);
    for (int step = 0; step < MAX_STEPS; ++step, charge = plan.objective)
    {
        OptimiseAtCharge(request, charge, goal.minRateBps / BpsPerNat(request), plan);
        const double meanW = power.ConsumedW(plan.antennas, plan.txPowerW * request.downlinkShare);
        const double net = plan.rate - InterferencePrice(request, plan) * PricedW(plan);
        if (!ratio)
        {
            // Silence on the fewest antennas is 0.
            plan.objective = net - charge * (meanW - power.ConsumedW(power.minAntennas, 0));
            return;
        }
        plan.objective = net > 0 ? net / meanW : 0;
        const bool beaten = step > 0 && plan.objective < best.objective && best.shortfall == 0;
        if (beaten || std::abs(plan.objective - charge) <= TOLERANCE * plan.objective)
        {
            return;
        }
    }
}

/// Stops serving the weakest streams of each subband until the antennas can serve the rest.
void
FitStreams(const Request& request, Plan& plan)
{
    const auto weaker = [](const PlannedStream& a, const PlannedStream& b) {
        return std::pair(!a.served, a.powerW / a.link.noiseW) <
               std::pair(!b.served, b.powerW / b.link.noiseW);
    };
    for (PlannedSubband& subband : plan.subbands)
    {
        while (subband.Count() > MostPlannedStreams(request, plan.antennas))
        {
            std::min_element(subband.streams.rbegin(), subband.streams.rend(), weaker)->Drop();
        }
    }
}

} // namespace

bool
IsBetter(const Plan& plan, const Plan& best)
{
    return plan.shortfall > 0 || best.shortfall > 0
               ? plan.shortfall == 0 || plan.shortfall < best.shortfall - CONVERGED * plan.rate
               : plan.objective > best.objective * (1 + std::copysign(CONVERGED, best.objective));
}

bool
CanWin(const Request& request,
       const Goal& goal,
       Counts counts,
       const Plan* chosen,
       const Plan& best)
{
    // Lagrange's bound, with the gains of the most antennas and the costs of the fewest.
    const PowerProfile& power = request.power;
    const double charge = GetCharge(request, goal, best);
    const double worth =
        best.multiplier + charge * request.downlinkShare / power.paEfficiency +
        request.prices.PerWattAt(counts.low) / BpsPerNat(request) * best.leastFactor;
    const double mostW =
        std::min(power.MaxTxW(counts.high, HUGE_VAL),
                 (request.budgetW - power.ConsumedW(counts.low, 0)) * power.paEfficiency);
    double bound = best.multiplier * mostW - charge * power.ConsumedW(counts.low, 0);
    std::vector<double> surpluses;
    for (const PlannedSubband& subband : (chosen != nullptr ? *chosen : best).subbands)
    {
        double most = 0;
        const size_t allowed = chosen != nullptr ? subband.Count() : subband.streams.size();
        for (size_t served = std::min(allowed, MostPlannedStreams(request, counts.high));
             served > 0;
             --served)
        {
            const double dimensions = Dimensions(request, counts.high, served);
            surpluses.clear();
            for (const PlannedStream& stream : subband.streams)
            {
                if (chosen != nullptr && !stream.served)
                {
                    continue;
                }
                const double gain =
                    request.forecast != nullptr ? counts.high : stream.link.ArrayGain(dimensions);
                const double unitW = stream.link.noiseW * request.sinrGap / gain;
                const double topW = std::min(stream.capSinr * unitW, mostW / subband.subcarriers);
                const double powerW = std::clamp(stream.weight / worth - unitW, 0.0, topW);
                surpluses.push_back(stream.weight * Nats(powerW / unitW) - worth * powerW);
            }
            std::sort(surpluses.rbegin(), surpluses.rend());
            most =
                std::max(most, std::accumulate(surpluses.data(), surpluses.data() + served, 0.0));
        }
        bound += subband.subcarriers * most;
    }
    const double silence = -charge * power.ConsumedW(power.minAntennas, 0);
    const double toBeat = IsRatio(request, goal) ? 0 : best.objective + silence;
    if (best.shortfall == 0 && bound <= toBeat + CONVERGED * best.rate)
    {
        return false;
    }
    // Halves have tighter bounds.
    const uint32_t middle = (counts.low + counts.high) / 2;
    return chosen == nullptr || counts.low == counts.high ||
           CanWin(request, goal, {middle + 1, counts.high}, chosen, best) ||
           CanWin(request, goal, {counts.low, middle}, chosen, best);
}

bool
SearchAntennas(const Request& request,
               const Goal& goal,
               Counts counts,
               const Plan& start,
               Plan& best)
{
    const PowerProfile& power = request.power;
    const double most = MostAntennas(request);
    double fewest = power.minAntennas; // that serve all of the streams
    for (const PlannedSubband& subband : start.subbands)
    {
        fewest = std::max<double>(fewest, HasNulls(request) ? subband.Count() : 0);
    }
    bool improved = false;
    Plan trial;
    for (double low = counts.low,
                high = counts.high,
                next = std::clamp<double>(start.antennas, low, high);
         low <= high;)
    {
        const double middle = std::floor((low + high) / 2);
        const double n =
            std::max(next >= low && next <= high ? next : middle, std::min(fewest, high));
        trial = improved ? best : start;
        trial.antennas = static_cast<uint32_t>(n);
        FitStreams(request, trial);
        Optimise(request, goal, best, trial);
        if (IsBetter(trial, best))
        {
            best = trial;
            improved = true;
        }
        if (trial.txPowerW == 0)
        {
            low = n + 1; // only a higher gain can make power worth its price
            continue;
        }

        const double net = trial.antennaWorth - trial.antennaCost;
        const auto slopeTo = [&](double other) {
            const double moreW =
                power.MaxTxW(other, request.budgetW) - power.MaxTxW(n, request.budgetW);
            return (other - n) * net + moreW * trial.multiplier;
        };
        const double direction = slopeTo(n + 1) > 0 ? 1 : -1;
        const double slope = slopeTo(n + direction);
        if (!(slope > 0))
        {
            break;
        }
        // The tangent rules out the counts where it is below the best plan. It is that of the
        // logarithm, which is still concave at low SINR.
        const double leastW =
            IsRatio(request, goal) ? power.ConsumedW(direction > 0 ? n : low, 0) : 1;
        const double gap =
            goal.minRateBps > 0 ? 0 : std::max(0.0, best.objective - trial.objective) * leastW;
        const double cut = 1 + std::floor(std::log1p(gap / trial.rate) * trial.rate / slope);
        (direction > 0 ? low : high) = n + direction * cut;
        // Newton's step, with the curvature of a ln(antennas) + b ln(power).
        const double room = most + 1 - n;
        const double step =
            slope / (trial.antennaWorth / n + std::abs(net - direction * slope) / room);
        next = n + direction *
                       std::max(cut, std::round(direction > 0 ? std::min(step, room / 2) : step));
    }
    return improved;
}

} // namespace ns3::mmimo
