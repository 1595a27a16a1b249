// SPDX-License-Identifier: GPL-2.0-only
#pragma once

#include "mmimo-cell.h"
#include "mmimo-price-exchange.h"
#include "mmimo-supervisor.h"

#include <deque>

namespace ns3::mmimo
{

/// The cells on one spectrum channel: their one clock, and who is attached where.
class Network : public Object
{
  public:
    static TypeId GetTypeId();

    /// That of the channel which a radio is on. The first call makes it.
    static Network& Of(const Phy& phy);
    static Network& Of(const Ptr<SpectrumChannel>& channel, const Ptr<ChannelModel>& model);

    explicit Network(const Ptr<ChannelModel>& channel);

    /// Runs a cell from the next interval on. The first one starts the clock.
    void Start(const Ptr<Cell>& cell, uint32_t station);

    /// Counts a user that is new on the channel.
    void AddUser()
    {
        ++m_users;
    }

    /// Gives a user its home. During a run, its station admits it when the next interval begins.
    void Attach(Roamer& user, uint32_t station, Cell& cell);

    /**
     * Takes a user off the channel for good, once nothing on the air refers to it. The function is
     * called then, and told whether the run goes on.
     */
    void Remove(Roamer& user, std::function<void(bool running)> done);

    /// A channel has one at most.
    void SetController(const Ptr<Controller>& controller);
    Ptr<Controller> GetController() const;

  private:
    using Step = void (*)(StationMac& mac, const Timing& timing);

    struct Running
    {
        Ptr<Cell> cell;
        uint32_t node;
        uint32_t station;
    };

    void DoDispose() override;

    /// Begins an interval behind all that the end of the last one set off.
    void Tick();
    void RunInterval();
    /// The rest of it, once a SteppedController has had its view.
    void Serve();

    /// Lets users go and come, between two intervals.
    void Turnover();

    /// Lets the controller decide, and the users measure and change their stations.
    void Roam();
    void LightBeacons();

    /// Has every cell take a step, so long after the interval's start, in an event of its node.
    void ForEachCell(const Time& delay, Step step);
    void TakeStep(Cell* cell, Step step) const;

    /// Follows the stations' settings, which must agree.
    void SetSplit();

    Ptr<ChannelModel> m_channel;
    std::vector<Running> m_cells;
    std::vector<StationMac*> m_stations; ///< of the running cells, when this interval began
    Deliveries m_deliveries;
    PriceExchange m_exchange;
    Split m_split;
    Timing m_timing;
    bool m_running{false};          ///< from the first interval on
    size_t m_users{0};              ///< that have been installed
    size_t m_attached{0};           ///< of those, at any time
    std::vector<Roamer*> m_roamers; ///< of those that are still on the channel
    std::deque<std::pair<Roamer*, std::function<void(bool running)>>> m_leaving;
    std::vector<Beacon> m_beacons;
    std::unique_ptr<Supervisor> m_supervisor;
};

} // namespace ns3::mmimo
