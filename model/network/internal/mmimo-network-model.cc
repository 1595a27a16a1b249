// SPDX-License-Identifier: GPL-2.0-only

#include "mmimo-network-model.h"

#include "../../allocation/internal/mmimo-planning.h"

#include <cmath>
#include <utility>

namespace ns3::mmimo
{

namespace
{

/// What the outer loops take off the SINRs, as a mean in dB over the users with traffic.
double
MeasureBursts(const NetworkView& view, const Eigen::ArrayXd& bps, TrafficView UserView::*traffic)
{
    double sum = 0;
    double count = 0;
    for (uint32_t user = 0; user < view.users.size(); ++user)
    {
        const UserView& own = view.users[user];
        if (bps[user] > 0 && own.cell && (own.*traffic).closedCells.count(*own.cell) == 0)
        {
            sum -= std::log((own.*traffic).margin);
            count += 1;
        }
    }
    return std::exp(std::max(0.0, sum) / std::max(1.0, count));
}

} // namespace

bool
CanRun(const CellView& cell)
{
    return cell.allocator && cell.status != CellStatus::OUTAGE &&
           cell.power.MaxTxW(cell.power.minAntennas, cell.supplyW) > 0;
}

Rankings
RankCells(const NetworkView& view)
{
    Rankings rankings(view.users.size());
    for (uint32_t user = 0; user < view.users.size(); ++user)
    {
        std::vector<uint32_t>& cells = rankings[user];
        for (uint32_t cell = 0; cell < view.cells.size(); ++cell)
        {
            const UserView& own = view.users[user];
            if (own.gains[cell] > 0 && own.downlink.closedCells.count(cell) == 0 &&
                CanRun(view.cells[cell]))
            {
                cells.push_back(cell);
            }
        }
        std::stable_sort(cells.begin(), cells.end(), [&](uint32_t a, uint32_t b) {
            return view.GetLevelDbm(user, a) > view.GetLevelDbm(user, b);
        });
    }
    return rankings;
}

NetworkModel::NetworkModel(const NetworkView& view, const Rankings& rankings, const Rates& rates)
    : m_view(&view),
      m_rankings(&rankings),
      m_rates(&rates),
      m_cells(view.cells.size()),
      m_users(view.users.size()),
      m_bursts{MeasureBursts(view, rates.col(DOWNLINK_BPS), &UserView::downlink),
               MeasureBursts(view, rates.col(UPLINK_BPS), &UserView::uplink)}
{
    for (const CellView& cell : view.cells)
    {
        m_on.push_back(cell.status != CellStatus::OFF && CanRun(cell));
    }
    Associate();
    Settle();
}

void
NetworkModel::Associate()
{
    m_counts.assign(m_cells.size(), 0);
    uint32_t fullest = 0;
    for (size_t user = 0; user < m_users.size(); ++user)
    {
        const std::vector<uint32_t>& cells = (*m_rankings)[user];
        const auto best =
            std::find_if(cells.begin(), cells.end(), [&](uint32_t cell) { return m_on[cell]; });
        m_users[user].cell = best != cells.end() ? std::optional(*best) : std::nullopt;
        fullest = std::max(fullest, best != cells.end() ? ++m_counts[*best] : 0);
    }
    m_dataShares = m_view->dataShares.at(fullest);
}

double
NetworkModel::GetPilotLoad(uint32_t cell) const
{
    const DataShares& most = m_view->dataShares.front();
    const DataShares& left = m_view->dataShares.at(m_counts[cell]);
    return 1 - std::min(left.downlink / most.downlink, left.uplink / most.uplink);
}

double
NetworkModel::GetPowerW() const
{
    double sumW = 0;
    for (uint32_t cell = 0; cell < m_cells.size(); ++cell)
    {
        sumW += m_on[cell] ? m_cells[cell].forecast.meanW : m_view->cells[cell].switching.standbyW;
    }
    return sumW;
}

void
NetworkModel::Switch(uint32_t cell, bool on)
{
    m_on[cell] = on;
    m_cells[cell] = {};
    const std::vector<uint32_t> before = m_counts;
    Associate();
    for (uint32_t other = 0; other < m_cells.size(); ++other)
    {
        if (m_on[other] && (other == cell || m_counts[other] != before[other]))
        {
            Foresee(other);
        }
    }
}

void
NetworkModel::Settle()
{
    // The powers are bounded, and where they rise without end the loads soon pass any limit.
    constexpr int MOST_ROUNDS = 30;

    const auto differ = [](double a, double b) {
        return std::abs(std::min(a, 1.0) - std::min(b, 1.0)) > TOLERANCE * std::min(a, 1.0);
    };
    bool moving = true;
    for (int round = 0; round < MOST_ROUNDS && std::exchange(moving, false); ++round)
    {
        for (uint32_t cell = 0; cell < m_cells.size(); ++cell)
        {
            if (m_on[cell])
            {
                const CellState before = m_cells[cell];
                Foresee(cell);
                moving = moving || differ(m_cells[cell].forecast.load, before.forecast.load) ||
                         differ(m_cells[cell].uplinkLoad, before.uplinkLoad);
            }
        }
    }
}

void
NetworkModel::Foresee(uint32_t cell)
{
    const CellView& view = m_view->cells[cell];
    SteadyState state = view.steady;
    Request& request = state.request;
    request.dataShare = m_dataShares.downlink;
    state.burstsPerS = 0;
    for (uint32_t id = 0; id < m_users.size(); ++id)
    {
        if (GetCell(id) != cell)
        {
            continue;
        }
        const UserView& user = m_view->users[id];
        double interferenceW = 0;
        for (uint32_t other = 0; other < m_cells.size(); ++other)
        {
            interferenceW +=
                other == cell ? 0 : m_cells[other].forecast.radiatedW * user.gains[other];
        }
        interferenceW *= m_bursts[DOWNLINK_BPS];
        Candidate& candidate = request.candidates.emplace_back();
        candidate.user = id;
        candidate.gain = user.gains[cell] * request.subcarriers / (user.noiseW + interferenceW);
        candidate.interference = interferenceW / user.noiseW;
        candidate.estimateQuality = user.estimateQuality;
        candidate.queuedBits = (*m_rates)(id, DOWNLINK_BPS) * request.intervalS;
        state.burstsPerS += (*m_rates)(id, BURSTS_PER_S);
    }
    ForeseeUplink(cell, state);
    m_cells[cell] = {view.allocator->Foresee(state), state.uplinkLoad};
}

void
NetworkModel::ForeseeUplink(uint32_t cell, SteadyState& state)
{
    // Users take turns on the whole band, at their full power.
    const CellView& view = m_view->cells[cell];
    Request& request = state.request;
    double disturbanceW = view.noiseW;
    for (uint32_t id = 0; id < m_users.size(); ++id)
    {
        const double receivedW = m_users[id].uplinkW * m_view->users[id].gains[cell];
        disturbanceW += GetCell(id) && GetCell(id) != cell ? m_bursts[UPLINK_BPS] * receivedW : 0;
    }
    const double symbolsPerS = request.bandwidthHz * view.uplinkShare * m_dataShares.uplink;
    const uint32_t known = m_cells[cell].forecast.mostAntennas;
    const double dimensions = (known > 0 ? known : request.power.maxAntennas) - FADING_DIMENSIONS;
    double taken = state.uplinkLoad = 0;
    for (Candidate candidate : request.candidates)
    {
        const UserView& user = m_view->users[candidate.user];
        const bool heard = user.uplink.closedCells.count(cell) == 0;
        const double bps = heard ? (*m_rates)(candidate.user, UPLINK_BPS) : 0;
        candidate.gain = user.gains[cell] / disturbanceW;
        const double sinr = PlannedLink(request, candidate).GetSinr(dimensions, user.maxTxW, 0);
        const double share = bps > 0 ? bps / (symbolsPerS * BitsPerSymbol(request, sinr)) : 0;
        request.uplinkBits += bps * request.intervalS;
        state.uplinkLoad += share;
        taken += std::min(1.0, share);
        m_users[candidate.user].uplinkW = user.maxTxW * std::min(1.0, share);
    }
    for (const Candidate& candidate : request.candidates)
    {
        m_users[candidate.user].uplinkW /= std::max(1.0, taken);
    }
}

} // namespace ns3::mmimo
