// SPDX-License-Identifier: GPL-2.0-only

#include "mmimo-price-exchange.h"

#include "../../internal/mmimo-check.h"
#include "../../internal/mmimo-note.h"
#include "mmimo-price-silence.h"

#include "ns3/log.h"
#include "ns3/mmimo-fixed-allocator.h"
#include "ns3/simulator.h"

namespace ns3::mmimo
{

NS_LOG_COMPONENT_DEFINE("MmimoPriceExchange");

namespace
{

/// Throws unless the stations that have allocators can add up their objectives.
NetworkObjective
FindObjective(const std::vector<StationMac*>& stations)
{
    const Allocator* first = nullptr;
    NetworkObjective common = NetworkObjective::WEIGHTED_RATE;
    for (const StationMac* station : stations)
    {
        const Allocator* allocator = PeekPointer(station->GetSettings().allocator);
        if (allocator == nullptr)
        {
            continue; // the station itself refuses that
        }
        NetworkObjective own = allocator->GetNetworkObjective();
        if (own == NetworkObjective::NONE)
        {
            Note(allocator->GetInstanceTypeId().GetName(),
                 " does not pay interference prices, so Coordination does not change its choices");
            own = NetworkObjective::WEIGHTED_RATE;
        }
        if (first != nullptr && own != common)
        {
            Refuse("Coordination is prices, but ",
                   first->GetInstanceTypeId().GetName(),
                   " and ",
                   allocator->GetInstanceTypeId().GetName(),
                   " serve different objectives, so neither can pay the other's prices");
        }
        first = allocator;
        common = own;
    }
    return common;
}

/// The mean of a power's density over the band, where a user has its losses.
double
Overlap(const Statement::Profile& loss, const Statement::Profile& powerW)
{
    return (loss * powerW).sum() / loss.sum() * Statement::PARTS;
}

/// What one cell's users lose, by the mean gains that they measure of every station.
CellLosses
SumLosses(Medium& medium, const std::vector<Statement>& statements, const Statement& own)
{
    const size_t count = statements.size();
    CellLosses row{own.radiatedW,
                   own.antennas,
                   own.powerCost,
                   0,
                   std::vector<double>(count),
                   std::vector<double>(count)};
    const Terminals& terminals = medium.GetTerminals();
    for (const auto& [id, user] : own.users)
    {
        const double loss = user.loss.sum();
        if (!(loss > 0))
        {
            continue;
        }
        const double noiseW =
            medium.GetBand().GetNoiseW(*terminals.users[id]) * medium.GetBand().subcarriers;
        const double coherence = medium.GetCoherence(id, Direction::DOWNLINK);
        Listener listener{noiseW, std::vector<double>(count), std::vector<double>(count), noiseW};
        std::vector<double>& gains = listener.gains;
        std::vector<double>& slopes = listener.slopes;
        double& totalW = listener.totalW;
        std::vector<std::pair<uint32_t, double>> beams;
        for (size_t b = 0; b < count; ++b)
        {
            const Statement& other = statements[b];
            const double gain = &other == &own ? 0 : medium.GetMeanGain(other.station, id);
            gains[b] = gain;
            for (const PilotSource& sender : medium.GetPilots().GetStream(id).pilot)
            {
                if (&other == &own || terminals.serving[sender.user] != other.station)
                {
                    continue;
                }
                // A part of this user's channel lies in the estimate behind that user's beam.
                const double inEstimate =
                    gain * coherence *
                    medium.GetPilots().GetStream(sender.user).EstimateQuality(id);
                const auto mate = other.users.find(sender.user);
                const double beamW = mate == other.users.end() ? 0 : mate->second.beamW.sum();
                double meeting = 1; // a beam that was not used may lie anywhere
                if (beamW > 0)
                {
                    meeting = Overlap(user.loss, mate->second.beamW) / beamW;
                    const double excessW = meeting * beamW * other.dimensions -
                                           Overlap(user.loss, mate->second.replacedW);
                    gains[b] += inEstimate * excessW / other.radiatedW;
                    slopes[b] += inEstimate * meeting * beamW / other.radiatedW;
                }
                beams.emplace_back(sender.user, inEstimate * meeting);
            }
            gains[b] = std::max(0.0, gains[b]);
            totalW += gains[b] * other.radiatedW;
        }
        for (const auto& [mate, gain] : beams)
        {
            row.perBeamWattAntenna[mate] += loss / totalW * gain;
        }
        row.Add(listener, loss / totalW);
        if (user.exposedHz > 0)
        {
            listener.hz = user.hz;
            listener.sinr = std::expm1(user.nats / user.hz);
            listener.link = PlannedLink(user.exposedHz / user.hz, 1 - user.exposedHz / user.hz);
            listener.request = &own.links;
            row.listeners.push_back(std::move(listener));
        }
    }
    return row;
}

/// Splits a station's mean price among its beams, by the harm that their array gain does.
Tariff
MakeTariff(const Terminals& terminals,
           const Statement& own,
           const Prices& prices,
           const std::map<uint32_t, double>& beamPrices)
{
    Tariff tariff{prices};
    const double price = prices.PerWattAt(own.antennas);
    if (beamPrices.empty() || own.radiatedW == 0 || price == 0)
    {
        return tariff;
    }
    double mean = 0;
    for (const Ptr<Terminal>& user : terminals.users)
    {
        const uint32_t id = user->GetId();
        if (terminals.serving[id] == own.station)
        {
            const auto beam = beamPrices.find(id);
            const double coherent = beam == beamPrices.end()
                                        ? 0
                                        : beam->second * std::max(0.0, own.dimensions - 1) / price;
            const auto served = own.users.find(id);
            mean += served == own.users.end()
                        ? 0
                        : coherent * served->second.beamW.sum() / own.radiatedW;
            tariff.factors[id] = coherent;
        }
    }
    // All pay the rest alike. Nulls can make it negative, and then the beams' parts shrink instead.
    for (auto& [id, factor] : tariff.factors)
    {
        factor = mean > 1 ? factor / mean : factor + 1 - mean;
    }
    return tariff;
}

} // namespace

void
PriceExchange::BeginInterval(Medium& medium, const std::vector<StationMac*>& stations)
{
    if (stations.empty())
    {
        return;
    }
    const StationSettings& settings = stations.front()->GetSettings();
    const bool prices =
        std::all_of(stations.begin(), stations.end(), [](const StationMac* station) {
            return station->GetSettings().IsCoordinated();
        });
    const Coordination coordination = prices ? Coordination::PRICES : Coordination::NONE;
    for (const StationMac* station : stations)
    {
        const StationSettings& own = station->GetSettings();
        if (own.coordination != settings.coordination ||
            (prices &&
             (own.pricePeriod != settings.pricePeriod || own.priceDelay != settings.priceDelay)))
        {
            Refuse("All stations on a channel must have the same Coordination, PricePeriod and "
                   "PriceDelay");
        }
    }
    if (stations != m_stations || coordination != m_coordination)
    {
        Restart(stations, coordination);
    }
    if (!prices || stations.size() == 1)
    {
        return;
    }

    const Time now = Simulator::Now();
    if (now - m_periodStart >= settings.pricePeriod)
    {
        m_messages.push_back({now + settings.priceDelay, Exchange(medium)});
        m_periodStart = now;
    }
    for (; !m_messages.empty() && m_messages.front().due <= now; m_messages.pop_front())
    {
        for (size_t b = 0; b < stations.size(); ++b)
        {
            stations[b]->SetTariff(std::move(m_messages.front().tariffs[b]));
        }
    }
}

void
PriceExchange::Restart(const std::vector<StationMac*>& stations, Coordination coordination)
{
    m_stations = stations;
    m_coordination = coordination;
    m_periodStart = Simulator::Now();
    m_messages.clear();
    m_memory = {};
    const bool several = stations.size() > 1;
    const bool prices = coordination == Coordination::PRICES;
    bool optimises = false;
    for (StationMac* station : stations)
    {
        station->SetTariff({{prices && several}});
        station->TakeStatement();
        const Ptr<Allocator>& allocator = station->GetSettings().allocator;
        optimises = optimises || (allocator && !DynamicCast<FixedAllocator>(allocator) &&
                                  allocator->GetNetworkObjective() != NetworkObjective::ENERGY);
    }
    if (prices && several)
    {
        FindObjective(stations);
    }
    else if (prices)
    {
        Note("Coordination has no effect in a single cell");
    }
    else if (several && optimises)
    {
        Note("Each cell's allocator optimises alone, and is not told what its interference costs. "
             "With Coordination set to prices (--coordination=prices), it is");
    }
}

std::vector<Tariff>
PriceExchange::Exchange(Medium& medium)
{
    const NetworkObjective objective = FindObjective(m_stations);
    std::vector<Statement> statements;
    std::vector<double> leastSteps;
    double bps = 0;
    double consumedW = 0;
    for (StationMac* station : m_stations)
    {
        const Statement& statement = statements.emplace_back(station->TakeStatement());
        bps += statement.bps;
        consumedW += statement.consumedW;
        // Prices move no faster than the weights that answer them.
        const Ptr<UserScheduler>& scheduler = station->GetSettings().scheduler;
        const double lag = objective == NetworkObjective::WEIGHTED_RATE && scheduler
                               ? scheduler->GetWeightLag()
                               : 0;
        leastSteps.push_back(lag > 0 ? std::min(1.0, statement.intervals / lag) : 1);
    }
    m_memory.Average(leastSteps, statements);
    std::vector<CellLosses> rows;
    rows.reserve(statements.size());
    for (const Statement& statement : statements)
    {
        rows.push_back(SumLosses(medium, statements, statement));
    }
    const bool efficiency = objective == NetworkObjective::EFFICIENCY;
    const std::vector<double> factors = AnticipatePowers(rows);
    const std::vector<Prices> prices = ComputePrices(rows, factors);
    std::map<uint32_t, double> beamPrices;
    for (size_t c = 0; c < rows.size(); ++c)
    {
        for (const auto& [user, price] : rows[c].perBeamWattAntenna)
        {
            beamPrices[user] += price / factors[c];
        }
    }
    // Only a network that has come near one optimum is led to another.
    const auto isNear = [](double factor) {
        return factor > 1 / MOST_POWER_FACTOR && factor < MOST_POWER_FACTOR;
    };
    const std::optional<std::vector<Prices>> leap =
        efficiency && std::all_of(factors.begin(), factors.end(), isNear) ? PriceSilence(rows)
                                                                          : std::nullopt;
    std::vector<Tariff> tariffs;
    for (size_t b = 0; b < prices.size(); ++b)
    {
        Tariff& tariff = tariffs.emplace_back(
            MakeTariff(medium.GetTerminals(), statements[b], prices[b], beamPrices));
        tariff.prices = leap ? (*leap)[b] : prices[b];
        tariff.prices.bitsPerJoule = efficiency && consumedW > 0 ? bps / consumedW : 0;
        NS_LOG_INFO("cell " << statements[b].station << " radiated " << rows[b].radiatedW
                            << " W, and will pay " << tariff.prices.PerWattAt(rows[b].antennas)
                            << " for each");
    }
    return tariffs;
}

} // namespace ns3::mmimo
