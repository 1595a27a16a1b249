// SPDX-License-Identifier: GPL-2.0-only

#include "mmimo-supervisor.h"

#include "../../internal/mmimo-check.h"
#include "../../internal/mmimo-note.h"

#include "ns3/mmimo-battery-supply.h"
#include "ns3/simulator.h"

#include <cmath>

namespace ns3::mmimo
{
namespace
{

/// Adds a user's queue to its cell's.
void
AddQueue(const TrafficView& user, TrafficView& cell)
{
    cell.offeredBps += user.offeredBps;
    cell.burstsPerS += user.burstsPerS;
    cell.queuedBits += user.queuedBits;
    cell.waitS = std::max(cell.waitS, user.waitS);
    cell.droppedPackets += user.droppedPackets;
    if (user.deliveredPackets > 0)
    {
        cell.deliveredPackets += user.deliveredPackets;
        cell.meanDelayS += (user.meanDelayS - cell.meanDelayS) *
                           static_cast<double>(user.deliveredPackets) /
                           static_cast<double>(cell.deliveredPackets);
    }
}

double
GetStoredJ(const Ptr<PowerSupply>& supply)
{
    const auto battery = DynamicCast<BatterySupply>(supply);
    return battery && battery->GetEnergyModel() ? battery->GetEnergyModel()->GetStock().totalJ
                                                : HUGE_VAL;
}

} // namespace

Supervisor::Supervisor(const Ptr<Controller>& controller)
    : m_controller(controller),
      m_stepped(dynamic_cast<SteppedController*>(PeekPointer(controller)))
{
}

void
Supervisor::BeginInterval(Medium& medium,
                          const Cycle& cycle,
                          std::vector<Beacon>& beacons,
                          const std::vector<Roamer*>& roamers)
{
    Follow(medium, beacons, roamers);
    const Time now = Simulator::Now();
    if (!m_periodStart)
    {
        m_controller->Initialize();
        m_periodStart = now;
        // What came before a late controller is of no period.
        for (size_t i = 0; i < roamers.size() && now.IsStrictlyPositive(); ++i)
        {
            roamers[i]->GetUser().GetQueue(Direction::DOWNLINK).TakeTally();
            roamers[i]->GetUser().GetQueue(Direction::UPLINK).TakeTally();
        }
    }
    else if (m_stepped == nullptr && now - *m_periodStart >= m_controller->GetPeriod())
    {
        Consult(TakeView(medium, cycle, beacons, roamers), roamers);
    }
    if (m_shown)
    {
        Consult(*m_shown, roamers);
        m_shown.reset();
    }
    m_intervals += 1;
    for (size_t id = 0; id < beacons.size(); ++id)
    {
        const CellOrders& orders = m_orders[id];
        Beacon& beacon = beacons[id];
        beacon.biasDb = orders.biasDb;
        beacon.on = orders.on;
        beacon.lit = beacon.lit && orders.on;
        if (StationMac* mac = beacon.cell != nullptr ? beacon.cell->GetMac() : nullptr)
        {
            mac->SetLimits({orders.on, orders.maxAntennas, orders.maxTxW});
        }
    }
}

void
Supervisor::Show(Medium& medium,
                 const Cycle& cycle,
                 const std::vector<Beacon>& beacons,
                 const std::vector<Roamer*>& roamers)
{
    Follow(medium, beacons, roamers);
    m_shown = TakeView(medium, cycle, beacons, roamers);
    m_stepped->Observe(*m_shown);
}

void
Supervisor::Consult(const NetworkView& view, const std::vector<Roamer*>& roamers)
{
    Orders orders{m_orders, {}};
    m_controller->Decide(view, orders);
    Check(view, orders);
    m_orders = orders.cells;
    const auto isBiased = [](const CellOrders& cell) { return cell.biasDb != 0; };
    const auto follows = [](const Roamer* roamer) { return roamer->GetSettings().handover; };
    if (std::any_of(m_orders.begin(), m_orders.end(), isBiased) &&
        std::none_of(roamers.begin(), roamers.end(), follows))
    {
        Note("No user's Handover is true, so the controller's biasDb counts only when a cell "
             "is switched off");
    }
    for (Roamer* roamer : roamers)
    {
        const auto order = orders.handovers.find(roamer->GetUser().GetPhy().GetId());
        if (order != orders.handovers.end() && roamer->IsServed())
        {
            roamer->Order(order->second, HandoverCause::CONTROLLER);
        }
    }
}

void
Supervisor::Follow(const Medium& medium,
                   const std::vector<Beacon>& beacons,
                   const std::vector<Roamer*>& roamers)
{
    m_followed.resize(beacons.size());
    for (size_t id = 0; id < beacons.size(); ++id)
    {
        if (const Cell* cell = beacons[id].cell; cell != nullptr && !m_followed[id])
        {
            m_followed[id] = true;
            const Ptr<NetDevice> station = cell->GetDevice(0);
            station->TraceConnectWithoutContext("Interval",
                                                MakeCallback(&Supervisor::OnInterval, this));
            station->TraceConnectWithoutContext("Block", MakeCallback(&Supervisor::OnBlock, this));
        }
    }
    m_orders.resize(beacons.size());
    m_cells.resize(beacons.size());
    m_lastReports.resize(beacons.size());
    m_users.resize(medium.GetTerminals().users.size());
    for (const Roamer* roamer : roamers)
    {
        UserMac& user = roamer->GetUser();
        for (const Direction direction : {Direction::DOWNLINK, Direction::UPLINK})
        {
            Blocks& sums = m_users.at(user.GetPhy().GetId()).at(static_cast<size_t>(direction));
            const uint64_t bits = user.GetQueue(direction).GetTally().offeredBits;
            sums.bursts += bits > std::exchange(sums.offeredBits, bits) ? 1 : 0;
        }
    }
}

void
Supervisor::OnInterval(const IntervalReport& report)
{
    m_cells[report.cell].slots[0] += report.downlinkShare > 0 ? 1 : 0;
    m_cells[report.cell].slots[1] += report.uplinkShare > 0 ? 1 : 0;
    m_cells[report.cell].antennas += report.allocation.antennas;
    m_cells[report.cell].energyJ += report.draw.energyJ;
    m_lastReports[report.cell].state = report.state;
    m_lastReports[report.cell].supplyW = report.supplyW;
}

void
Supervisor::OnBlock(const BlockReport& report)
{
    const auto direction = static_cast<size_t>(report.direction);
    for (Blocks* sums :
         {&m_cells[report.cell].blocks.at(direction), &m_users.at(report.user).at(direction)})
    {
        sums->decodedBits += report.decoded ? static_cast<double>(report.bits) : 0;
        sums->resourceShares += report.resourceShare;
        sums->powerW += report.powerW;
    }
}

NetworkView
Supervisor::TakeView(Medium& medium,
                     const Cycle& cycle,
                     const std::vector<Beacon>& beacons,
                     const std::vector<Roamer*>& roamers)
{
    NetworkView view;
    view.time = Simulator::Now();
    view.period = view.time - m_periodStart.value_or(Time());
    // The sums of an empty period are 0, and so are its means.
    m_periodS = view.period.IsZero() ? 1 : view.period.GetSeconds();
    uint32_t streams = 1;
    for (uint32_t id = 0; id < beacons.size(); ++id)
    {
        view.cells.push_back(DescribeCell(id, beacons[id], medium));
        view.cells.back().uplinkShare = cycle.uplinkShare;
        streams = std::max(streams, view.cells.back().steady.request.maxStreams);
    }
    for (uint32_t fullest = 0; fullest <= m_users.size(); ++fullest)
    {
        // A cell near its capacity uses all its streams, each with its reference signals.
        const auto foresee = [&](Direction direction) {
            return medium.GetPilots().ForeseeDataShare(direction, fullest, cycle) *
                   medium.GetFrame().GetLayerFactor(direction, streams);
        };
        view.dataShares.push_back({foresee(Direction::DOWNLINK), foresee(Direction::UPLINK)});
    }
    UserView unattached;
    unattached.gains.resize(beacons.size());
    view.users.assign(m_users.size(), unattached);
    for (const Roamer* roamer : roamers)
    {
        const Phy& phy = roamer->GetUser().GetPhy();
        if (roamer->IsServed())
        {
            const UserView& user = view.users[phy.GetId()] = DescribeUser(*roamer, beacons);
            CellView& cell = view.cells[roamer->GetStation()];
            ++cell.users;
            AddQueue(user.downlink, cell.downlink);
            AddQueue(user.uplink, cell.uplink);
            cell.steady.burstsPerS = cell.downlink.burstsPerS + cell.uplink.burstsPerS;
        }
    }
    m_periodStart = view.time;
    m_intervals = 0;
    m_cells.assign(m_cells.size(), {});
    m_users.assign(m_users.size(), {});
    return view;
}

void
Supervisor::Describe(const Blocks& blocks, double slots, TrafficView& traffic) const
{
    traffic.servedBps = blocks.decodedBits / m_periodS;
    traffic.burstsPerS = blocks.bursts / m_periodS;
    traffic.load = blocks.resourceShares / std::max(1.0, slots);
}

CellView
Supervisor::DescribeCell(uint32_t id, const Beacon& beacon, Medium& medium) const
{
    CellView view;
    const StationMac* mac = beacon.cell != nullptr ? beacon.cell->GetMac() : nullptr;
    if (mac == nullptr || !mac->GetSettings().powerModel)
    {
        view.status = CellStatus::OUTAGE;
        return view;
    }
    const IntervalReport& last = m_lastReports[id];
    if (last.state == State::OFF)
    {
        view.status = m_orders[id].on ? CellStatus::STARTING : CellStatus::OFF;
    }
    else if (!beacon.lit)
    {
        view.status = CellStatus::OUTAGE;
    }
    const CellSums& sums = m_cells[id];
    Describe(sums.blocks[0], sums.slots[0], view.downlink);
    Describe(sums.blocks[1], sums.slots[1], view.uplink);
    view.meanPowerW = sums.energyJ / m_periodS;
    view.meanAntennas = sums.antennas / std::max(1.0, m_intervals);
    view.meanTxW = sums.blocks[0].powerW / std::max(1.0, sums.slots[0]);
    view.supplyW = last.supplyW;

    const StationSettings& settings = mac->GetSettings();
    view.storedJ = GetStoredJ(settings.supply);
    view.power = settings.powerModel->GetProfile();
    view.switching = settings.powerModel->GetSwitchingCost();
    view.referenceDbm = beacon.referenceDbm;
    const Band& band = medium.GetBand();
    view.noiseW = band.GetNoiseW(*medium.GetTerminals().stations[id]) * band.subcarriers;
    view.allocator = settings.allocator;
    view.steady = mac->GetSteadyState();
    return view;
}

UserView
Supervisor::DescribeUser(const Roamer& roamer, const std::vector<Beacon>& beacons) const
{
    UserMac& user = roamer.GetUser();
    const Phy& phy = user.GetPhy();
    const Medium& medium = phy.GetMedium();
    UserView view;
    view.cell = roamer.GetStation();
    view.interrupted = roamer.IsInterrupted();
    for (uint32_t station = 0; station < beacons.size(); ++station)
    {
        view.gains.push_back(roamer.GetGain(station));
    }
    view.coverageDbm = roamer.GetSettings().coverageDbm;
    view.noiseW = medium.GetBand().GetNoiseW(phy) * medium.GetBand().subcarriers;
    view.maxTxW = phy.GetSettings().maxTxW;
    view.estimateQuality = medium.GetEstimateQuality(phy.GetId(), Direction::DOWNLINK);

    const Cell* cell = beacons[roamer.GetStation()].cell;
    const StationMac* station = cell != nullptr ? cell->GetMac() : nullptr;
    for (const Direction direction : {Direction::DOWNLINK, Direction::UPLINK})
    {
        const bool down = direction == Direction::DOWNLINK;
        const bool full = down ? station != nullptr && station->GetSettings().fullBuffer
                               : user.GetSettings().fullBuffer;
        UserQueue& queue = user.GetQueue(direction);
        const UserQueue::Tally tally = queue.TakeTally();
        TrafficView& traffic = down ? view.downlink : view.uplink;
        const auto index = static_cast<size_t>(direction);
        Describe(m_users[phy.GetId()].at(index),
                 m_cells[roamer.GetStation()].slots.at(index),
                 traffic);
        traffic.offeredBps = full ? HUGE_VAL : static_cast<double>(tally.offeredBits) / m_periodS;
        traffic.queuedBits = full ? HUGE_VAL : static_cast<double>(queue.GetWaitingBits());
        traffic.waitS = queue.GetWaitS();
        traffic.margin = station != nullptr ? station->GetMargin(phy.GetId(), direction) : 1;
        for (uint32_t id = 0; id < beacons.size(); ++id)
        {
            const Cell* other = beacons[id].cell;
            if (other == nullptr || view.gains[id] == 0 ||
                (id != view.cell && !roamer.MayUse(id)) ||
                !other->GetMac()->GetReach().Covers(phy, direction))
            {
                traffic.closedCells.insert(id);
            }
        }
        traffic.deliveredPackets = tally.delivered;
        traffic.droppedPackets = tally.dropped;
        traffic.meanDelayS = tally.delayS / std::max(1.0, static_cast<double>(tally.delivered));
    }
    return view;
}

void
Supervisor::Check(const NetworkView& view, const Orders& orders) const
{
    if (orders.cells.size() != view.cells.size())
    {
        Refuse("The controller gave orders for ",
               orders.cells.size(),
               " cells, but there are ",
               view.cells.size());
    }
    for (size_t id = 0; id < orders.cells.size(); ++id)
    {
        const CellOrders& cell = orders.cells[id];
        const std::string which = " for cell " + std::to_string(id);
        const double fewest = view.cells[id].power.minAntennas;
        RequireRange("The controller's maxAntennas" + which, cell.maxAntennas, fewest, HUGE_VAL);
        if (!(cell.maxTxW > 0))
        {
            Refuse("The controller's maxTxW", which, " is ", cell.maxTxW, ", but must be above 0");
        }
        RequireRange("The controller's biasDb" + which, cell.biasDb, -1000, 1000);
    }
    for (const auto& [user, cell] : orders.handovers)
    {
        if (user >= view.users.size() || cell >= view.cells.size() ||
            view.users[user].gains[cell] == 0)
        {
            Refuse("The controller hands user ",
                   user,
                   " over to cell ",
                   cell,
                   ", but there is no such attached user and cell with a link between them");
        }
    }
}

} // namespace ns3::mmimo
