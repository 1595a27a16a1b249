// SPDX-License-Identifier: GPL-2.0-only

#include "ns3/mmimo-switch-off-controller.h"

#include "../internal/mmimo-attributes.h"
#include "../internal/mmimo-check.h"
#include "internal/mmimo-traffic-history.h"

#include "ns3/log.h"

#include <cmath>
#include <set>
#include <utility>

namespace ns3::mmimo
{

NS_LOG_COMPONENT_DEFINE("MmimoSwitchOffController");
NS_OBJECT_ENSURE_REGISTERED(SwitchOffController);

namespace
{

/// The beam's width times the square of the cells. Seven cells have at most 35 sets of one size.
constexpr size_t EFFORT = size_t{35} * 7 * 7;

/// The network with some cells switched.
struct Trial
{
    NetworkModel model;
    std::vector<uint32_t> switched{};
    double restartsW{0}; ///< what those switches must save
    double exposed{0};   ///< the share of the places that lack the coverage margin
    double strain{0};    ///< the highest load of the cells that are worse off than now

    double GetCostW() const
    {
        return model.GetPowerW() + restartsW;
    }
};

} // namespace

/// The steps of one period.
struct SwitchOffController::Decision
{
    SwitchOffController& self;
    TrafficHistory& history;
    const NetworkView& view;
    Orders& orders;
    Rankings rankings;

    void Take()
    {
        const Time& memory = self.m_memory;
        history.Add(view, rankings, self.m_window, std::max(memory, self.m_holdTime));
        const Rates recent = history.GetMean(self.m_window);
        NetworkModel model(view, rankings, recent);
        bool steady = FillStartedCells(model);
        while (const std::optional<uint32_t> cell = FindNeeded(model, recent))
        {
            Start(*cell, "for traffic or coverage");
            model.Switch(*cell, true);
            model.Settle();
            steady = false;
        }
        if (steady && history.GetSpan() >= memory && view.time >= self.m_nextSearch)
        {
            self.m_nextSearch = view.time + memory;
            SaveEnergy(history.GetMean(memory), history.GetPeak(self.m_window, memory));
        }
    }

    void Start(uint32_t cell, [[maybe_unused]] const char* reason)
    {
        NS_LOG_INFO("Cell " << cell << " comes back " << reason);
        orders.cells[cell].on = true;
        self.m_starting.insert(cell);
    }

    /// Gives the cells that are back their users, and tells whether none is still on its way.
    bool FillStartedCells(const NetworkModel& model)
    {
        self.m_heldUntil.resize(view.cells.size());
        for (const uint32_t cell : std::exchange(self.m_starting, {}))
        {
            self.m_heldUntil[cell] = view.time + self.m_holdTime;
            if (view.cells[cell].status == CellStatus::STARTING)
            {
                self.m_starting.insert(cell);
                continue;
            }
            // A3 would leave those within its hysteresis where they are.
            for (uint32_t user = 0; user < view.users.size(); ++user)
            {
                if (model.GetCell(user) == cell && view.users[user].cell != cell)
                {
                    orders.handovers[user] = cell;
                }
            }
        }
        return self.m_starting.empty();
    }

    /// The share of the places with under half the margin. With under the whole, they are exposed.
    double GetLostShare(const std::vector<bool>& on) const
    {
        return history.GetUncoveredShare(on, self.m_coverageMarginDb / 2);
    }

    double GetExposedShare(const std::vector<bool>& on) const
    {
        return history.GetUncoveredShare(on, self.m_coverageMarginDb);
    }

    /// Whether a covered user's packets show an overload, whatever the model says.
    bool IsKeptWaiting(const NetworkModel& model, uint32_t user, uint32_t cell) const
    {
        return view.GetLevelDbm(user, cell) >= view.users[user].coverageDbm &&
               history.GetStandingWaitS(user, self.m_window) >
                   model.GetPlannedWaitS(cell) + self.m_extraWait.GetSeconds();
    }

    /// The cell that is the strongest for the most users in an overload, or covers the most places.
    std::optional<uint32_t> FindNeeded(const NetworkModel& model, const Rates& rates) const
    {
        std::vector<double> needs(view.cells.size());
        const std::vector<bool>& on = model.GetOn();
        for (uint32_t user = 0; user < view.users.size(); ++user)
        {
            const std::optional<uint32_t> cell = model.GetCell(user);
            if (cell && !on[rankings[user].front()] &&
                ((model.GetLoad(*cell) > self.m_wakeLoad && rates.row(user).sum() > 0) ||
                 model.GetPilotLoad(*cell) >= 1 || IsKeptWaiting(model, user, *cell)))
            {
                needs[rankings[user].front()] += 1;
            }
        }
        const double lost = GetLostShare(on);
        for (uint32_t cell = 0; cell < on.size() && lost > self.m_uncoveredShare; ++cell)
        {
            std::vector<bool> with = on;
            with[cell] = CanRun(view.cells[cell]);
            needs[cell] += lost - GetLostShare(with);
        }
        const auto most = std::max_element(needs.begin(), needs.end());
        const auto cell = static_cast<uint32_t>(most - needs.begin());
        return most != needs.end() && *most > 0 ? std::optional(cell) : std::nullopt;
    }

    /// Adds a cell that pays at the mean rates, or else drops cells that the peak rates allow.
    void SaveEnergy(const Rates& mean, const Rates& peak)
    {
        const NetworkModel usual(view, rankings, mean);
        for (Trial& trial : Extend({{usual}}, 1, true))
        {
            trial.model.Settle();
            if (trial.GetCostW() < usual.GetPowerW())
            {
                return Start(trial.switched.front(), "to save energy");
            }
        }
        const NetworkModel now(view, rankings, peak);
        const double exposed = std::max({self.m_uncoveredShare,
                                         GetExposedShare(now.GetOn()),
                                         std::exchange(self.m_promised, 0)});
        if (const std::optional<Trial> best = Search(now, exposed, -1))
        {
            for (const uint32_t cell : best->switched)
            {
                NS_LOG_INFO("Cell " << cell << " goes off, in a step that saves "
                                    << now.GetPowerW() - best->model.GetPowerW() << " W");
                orders.cells[cell].on = false;
            }
        }
        else if (const std::optional<Trial> exchange = Search(now, exposed, 1))
        {
            Start(exchange->switched.front(), "to take the place of several");
            self.m_nextSearch = view.time; // which drops those when it is back
            self.m_promised = exposed;
        }
    }

    /**
     * The best set of fewer cells that a beam search finds, if it saves enough. It goes on through
     * overloaded sets, as a few cells meet so little interference that they may carry more.
     *
     * \param change of the count in the first step: 1 or -1. Each further step drops a cell
     */
    std::optional<Trial> Search(const NetworkModel& now, double mostExposed, int change) const
    {
        const size_t cells = std::max<size_t>(1, view.cells.size());
        const size_t width = std::max<size_t>(2, EFFORT / (cells * cells));
        std::optional<Trial> best;
        std::vector<Trial> beam{{now}};
        // It keeps in turn the cheapest that carries the traffic, and the one that covers the most.
        const auto rank = [&](const Trial& trial) {
            return beam.size() % 2 == 0
                       ? std::pair(std::max(trial.strain, self.m_maxLoad), trial.GetCostW())
                       : std::pair(trial.exposed, trial.strain);
        };
        const auto precedes = [&](const Trial& a, const Trial& b) { return rank(a) < rank(b); };
        for (; !beam.empty(); --change)
        {
            std::vector<Trial> trials = Extend(beam, mostExposed, change > 0);
            for (Trial& trial : trials)
            {
                trial.strain = GetStrain(now, trial.model);
            }
            for (beam.clear(); !trials.empty() && beam.size() < width;)
            {
                const auto first = std::min_element(trials.begin(), trials.end(), precedes);
                Trial& trial = beam.emplace_back(std::move(*first));
                trials.erase(first);
                trial.model.Settle();
                if (change < 0 && GetStrain(now, trial.model) <= self.m_maxLoad &&
                    trial.GetCostW() < (best ? best->GetCostW() : now.GetPowerW()))
                {
                    best = trial;
                }
            }
        }
        return best;
    }

    /// The trials with one more switch that holds and coverage allow, not yet settled.
    std::vector<Trial> Extend(const std::vector<Trial>& beam, double mostExposed, bool adds) const
    {
        std::vector<Trial> trials;
        std::set<std::vector<bool>> seen;
        for (const Trial& from : beam)
        {
            for (uint32_t cell = 0; cell < view.cells.size(); ++cell)
            {
                const CellView& own = view.cells[cell];
                std::vector<bool> on = from.model.GetOn();
                const bool free = own.status == (adds ? CellStatus::OFF : CellStatus::ON) &&
                                  on[cell] != adds && CanRun(own) &&
                                  view.time > self.m_heldUntil[cell];
                on[cell] = adds;
                const double exposed =
                    free && seen.insert(on).second ? GetExposedShare(on) : HUGE_VAL;
                if (exposed <= mostExposed && GetLostShare(on) <= self.m_uncoveredShare)
                {
                    Trial& trial = trials.emplace_back(from);
                    trial.switched.push_back(cell);
                    trial.restartsW += own.switching.restartJ / self.m_paybackTime.GetSeconds();
                    trial.exposed = exposed;
                    trial.model.Switch(cell, adds);
                }
            }
        }
        return trials;
    }

    double GetStrain(const NetworkModel& now, const NetworkModel& trial) const
    {
        double strain = 0;
        for (uint32_t cell = 0; cell < view.cells.size(); ++cell)
        {
            const bool takes = trial.CountUsers(cell) > now.CountUsers(cell);
            if (takes || trial.GetLoad(cell) > now.GetLoad(cell) * (1 + NetworkModel::TOLERANCE))
            {
                // A cell comes back when the pilots run out, so they have the same headroom.
                const double pilots = takes ? self.m_wakeLoad * trial.GetPilotLoad(cell) : 0;
                strain = std::max({strain, trial.GetLoad(cell), pilots});
            }
        }
        for (uint32_t user = 0; user < view.users.size(); ++user)
        {
            const std::optional<uint32_t> cell = now.GetCell(user);
            if (cell && trial.CountUsers(*cell) > now.CountUsers(*cell) &&
                IsKeptWaiting(now, user, *cell))
            {
                return HUGE_VAL;
            }
        }
        return strain;
    }
};

TypeId
SwitchOffController::GetTypeId()
{
    using Self = SwitchOffController;
    static const TypeId tid =
        TypeBuilder<Self, Controller>("SwitchOffController")
            .Real("MaxLoad",
                  "A cell takes another's users only if it then needs at most this share of its "
                  "time, at its highest rate",
                  &Self::m_maxLoad,
                  0.5,
                  {0.001, 1})
            .Real("WakeLoad",
                  "Above this share, cells come back to take its users. It must be above MaxLoad",
                  &Self::m_wakeLoad,
                  0.7,
                  {0.001, 1})
            .Real("UncoveredShare",
                  "The share of the users that may lack the CoverageMarginDb, on average over the "
                  "HoldTime. With 0, none may",
                  &Self::m_uncoveredShare,
                  0.02,
                  {0, 0.5})
            .Real("CoverageMarginDb",
                  "For a cell to go off, users count as covered only this far above their "
                  "CoverageDbm. Below half of it, they count towards one coming back",
                  &Self::m_coverageMarginDb,
                  6,
                  {0, 100})
            .Duration("Window",
                      "Each user's traffic is averaged over this time",
                      &Self::m_window,
                      Seconds(1),
                      {1e-6, 1e6})
            .Duration("Memory",
                      "A cell goes off only if each user's busiest Window in this time allows it. "
                      "Cells go off once in each such time",
                      &Self::m_memory,
                      Seconds(4),
                      {1e-6, 1e6})
            .Duration("ExtraWait",
                      "A stronger cell comes back for a user whose packets wait this much longer "
                      "than its allocator plans, for a whole Window",
                      &Self::m_extraWait,
                      MilliSeconds(50),
                      {0, 1e6})
            .Duration("HoldTime",
                      "A cell that has come back stays on for at least this time",
                      &Self::m_holdTime,
                      Seconds(60),
                      {0, 1e6})
            .Duration("PaybackTime",
                      "A change must save the RestartJ within this time",
                      &Self::m_paybackTime,
                      Seconds(60),
                      {1e-6, 1e6});
    return tid;
}

SwitchOffController::SwitchOffController()
    : m_history(std::make_unique<TrafficHistory>())
{
}

SwitchOffController::~SwitchOffController() = default;

void
SwitchOffController::DoInitialize()
{
    CheckSettings();
    Controller::DoInitialize();
}

void
SwitchOffController::CheckSettings() const
{
    if (m_wakeLoad <= m_maxLoad)
    {
        Refuse("WakeLoad is ", m_wakeLoad, ", but must be above MaxLoad, ", m_maxLoad);
    }
    if (m_memory < m_window)
    {
        Refuse("Memory is ",
               m_memory.GetSeconds(),
               " s, but must be at least the Window, ",
               m_window.GetSeconds(),
               " s");
    }
}

void
SwitchOffController::Decide(const NetworkView& view, Orders& orders)
{
    CheckSettings();
    Decision{*this, *m_history, view, orders, RankCells(view)}.Take();
}

} // namespace ns3::mmimo
