// SPDX-License-Identifier: GPL-2.0-only
#pragma once

#include "ns3/device-energy-model.h"
#include "ns3/energy-source.h"
#include "ns3/mmimo-ns3-version.h"
#include "ns3/nstime.h"
#include "ns3/traced-value.h"

#include <memory>

namespace ns3::mmimo
{

/// Where ns-3 keeps its energy models: mmimo::energy::EnergySource works with every release.
#if MMIMO_NS3_MINOR >= 42
namespace energy = ::ns3::energy;
#else
namespace energy = ::ns3;
#endif

/**
 * \ingroup mmimo-power
 * Takes what a station draws from an energy source. BatterySupply makes and drives it.
 */
class StationEnergyModel : public energy::DeviceEnergyModel
{
  public:
    static TypeId GetTypeId();

    /// Also adds this model to the source's.
    void SetEnergySource(Ptr<energy::EnergySource> source) override;
    Ptr<energy::EnergySource> GetEnergySource() const;

    /// What this station can count on, in joules. Stations on one source have equal parts.
    struct Stock
    {
        double totalJ{0};
        double aboveThresholdJ{0}; ///< before the source calls itself depleted
    };

    /// Brings the source up to date. Gives nothing while the source calls itself depleted.
    Stock GetStock();

    /// Takes the energy at an even rate, starting now.
    void Draw(double energyJ, const Time& duration);

    /// In joules, up to now.
    double GetTotalEnergyConsumption() const override;

    /// Does nothing: the draw follows Draw, not a state.
    void ChangeState(int newState) override;
    void HandleEnergyDepletion() override;
    void HandleEnergyRecharged() override;
    void HandleEnergyChanged() override;

  private:
    struct Sampling;

    void DoDispose() override;
    double DoGetCurrentA() const override;

    double ReadSourceJ();
    void HoldLoad(double loadW);
    /// Ends a draw that no other has followed.
    void Expire();
    void SetPower(double powerW);
    void DropSource();
    /// What Draw has promised and the source has not yet given.
    double GetPendingJ() const;

    Ptr<energy::EnergySource> m_source;
    double m_thresholdShare{0};           ///< of the initial energy
    double m_joulesPerUnit{1};            ///< in what the source calls its energy
    std::shared_ptr<Sampling> m_sampling; ///< null but for a source whose updates are costly
    bool m_depleted{false};
    bool m_repeatsDepletion{false}; ///< the source says so at each update, until it is over

    double m_powerW{0};
    Time m_since;
    Time m_until;
    double m_carryJ{0};              ///< drawn, but too little for the source to count
    TracedValue<double> m_totalJ{0}; ///< up to m_since
};

} // namespace ns3::mmimo
