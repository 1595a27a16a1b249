// SPDX-License-Identifier: GPL-2.0-only

#include "ns3/mmimo-station-energy-model.h"

#include "../internal/mmimo-attributes.h"
#include "../internal/mmimo-check.h"
#include "internal/mmimo-source-traits.h"
#include "internal/mmimo-steady-load.h"

#include "ns3/log.h"
#include "ns3/simulator.h"

#include <cmath>

namespace ns3::mmimo
{

NS_LOG_COMPONENT_DEFINE("MmimoStationEnergyModel");

namespace
{

/// BasicEnergySource computes energy as a Time, so it counts in steps of the time resolution.
double
GetQuantumJ()
{
    return TimeStep(1).GetSeconds();
}

/// The share of a costly source's energy by which its account may lag the station's.
constexpr double STEADY_TOLERANCE = 1e-4;

} // namespace

/// What keeps the updates of a costly source, and the changes of its load, rare.
struct StationEnergyModel::Sampling
{
    double toleranceJ{0};
    Time period;
    SteadyLoad load;
    double loadW{0};
    Time due{};         ///< when the source is next read, at the latest
    double readingJ{0}; ///< what it then held, less what it was owed
    double drawnJ{0};   ///< by the station since
};

NS_OBJECT_ENSURE_REGISTERED(StationEnergyModel);

TypeId
StationEnergyModel::GetTypeId()
{
    static const TypeId tid =
        TypeBuilder<StationEnergyModel, energy::DeviceEnergyModel>("StationEnergyModel")
            .Trace("TotalEnergyConsumption",
                   "The joules that the station has taken from the source.",
                   &StationEnergyModel::m_totalJ,
                   "ns3::TracedValueCallback::Double");
    return tid;
}

void
StationEnergyModel::SetEnergySource(Ptr<energy::EnergySource> source)
{
    if (!source || m_source)
    {
        Refuse("A StationEnergyModel takes one energy source, once");
    }
    RequireRange("The energy source's initial energy in joules",
                 source->GetInitialEnergy(),
                 0,
                 std::numeric_limits<double>::max());
    m_source = source;
    const SourceTraits traits = SourceTraits::Of(*source);
    m_thresholdShare = traits.thresholdShare;
    m_joulesPerUnit = traits.joulesPerUnit;
    m_repeatsDepletion = traits.repeatsDepletion;
    if (traits.costlyUpdate.IsStrictlyPositive())
    {
        const double toleranceJ = STEADY_TOLERANCE * m_joulesPerUnit * source->GetInitialEnergy();
        m_sampling = std::make_shared<Sampling>(
            Sampling{toleranceJ, traits.costlyUpdate, SteadyLoad(toleranceJ)});
    }
    source->AppendDeviceEnergyModel(this);
    // Source and model hold each other, and ns-3 parts them only if a helper made the source.
    Simulator::ScheduleDestroy(&StationEnergyModel::DropSource, Ptr<StationEnergyModel>(this));
}

Ptr<energy::EnergySource>
StationEnergyModel::GetEnergySource() const
{
    return m_source;
}

double
StationEnergyModel::ReadSourceJ()
{
    if (!m_sampling)
    {
        return m_source->GetRemainingEnergy();
    }
    Sampling& sampling = *m_sampling;
    const Time now = Simulator::Now();
    if (now >= sampling.due || sampling.drawnJ >= sampling.toleranceJ)
    {
        sampling.readingJ = m_joulesPerUnit * m_source->GetRemainingEnergy() -
                            std::max(0.0, sampling.load.GetOwedJ(now.GetSeconds()));
        sampling.drawnJ = 0;
        sampling.due = now + sampling.period;
    }
    return sampling.readingJ - sampling.drawnJ;
}

StationEnergyModel::Stock
StationEnergyModel::GetStock()
{
    double remainingJ = ReadSourceJ();
    // A source that is still depleted in the next interval will have said so again.
    const bool depleted = m_depleted;
    m_depleted = m_depleted && !m_repeatsDepletion;
    const double thresholdJ = m_thresholdShare * m_joulesPerUnit * m_source->GetInitialEnergy();
    if (depleted || !(remainingJ > thresholdJ) || !(m_source->GetSupplyVoltage() > 0))
    {
        NS_LOG_INFO("No power: the source "
                    << (depleted ? "calls itself depleted, and " : "") << "holds " << remainingJ
                    << " J at " << m_source->GetSupplyVoltage() << " V, against a low threshold of "
                    << thresholdJ << " J");
        return {};
    }

    // Every update of the source rounds, and others may update it many times in an interval.
    remainingJ -= 1000 * GetQuantumJ() + 1e-12 * remainingJ;
    const auto stations = m_source->FindDeviceEnergyModels(GetInstanceTypeId());
    for (auto station = stations.Begin(); station != stations.End(); ++station)
    {
        remainingJ -= StaticCast<StationEnergyModel>(*station)->GetPendingJ();
    }
    const double count = std::max(1U, stations.GetN());
    return {std::max(0.0, remainingJ) / count, std::max(0.0, remainingJ - thresholdJ) / count};
}

void
StationEnergyModel::Draw(double energyJ, const Time& duration)
{
    NS_ASSERT_MSG(energyJ >= 0 && duration.IsStrictlyPositive(),
                  "A draw takes energy, over some time");
    const double owedJ = energyJ + m_carryJ + GetPendingJ();
    const double quantumJ = GetQuantumJ();
    const double takenJ = std::floor(owedJ / quantumJ) * quantumJ;
    m_carryJ = std::max(0.0, owedJ - takenJ);
    SetPower(takenJ / duration.GetSeconds());
    m_until = m_since + duration;
    if (m_sampling)
    {
        m_sampling->drawnJ += energyJ;
        HoldLoad(m_sampling->load.Follow(energyJ, m_since.GetSeconds(), duration.GetSeconds()));
        // Later than the next draw, which would otherwise find the load gone in every interval.
        Simulator::Schedule(duration + TimeStep(1),
                            &StationEnergyModel::Expire,
                            Ptr<StationEnergyModel>(this));
    }
    if (takenJ > 0)
    {
        Simulator::Schedule(duration, &StationEnergyModel::Expire, Ptr<StationEnergyModel>(this));
    }
}

void
StationEnergyModel::Expire()
{
    if (m_source && Simulator::Now() >= m_until)
    {
        SetPower(0);
        if (m_sampling && Simulator::Now() > m_until)
        {
            m_sampling->load.Stop(Simulator::Now().GetSeconds());
            HoldLoad(0);
        }
    }
}

void
StationEnergyModel::HoldLoad(double loadW)
{
    if (loadW != m_sampling->loadW)
    {
        m_source->UpdateEnergySource();
        m_sampling->loadW = loadW;
    }
}

void
StationEnergyModel::SetPower(double powerW)
{
    // A source charges the present current for the time just past, so it must see the old one.
    if (!m_sampling)
    {
        m_source->UpdateEnergySource();
    }
    const double totalJ = GetTotalEnergyConsumption();
    m_since = Simulator::Now();
    m_powerW = powerW;
    m_totalJ = totalJ;
}

double
StationEnergyModel::GetPendingJ() const
{
    return m_powerW * std::max(0.0, (m_until - Simulator::Now()).GetSeconds());
}

double
StationEnergyModel::GetTotalEnergyConsumption() const
{
    // After Simulator::Destroy there is no power, and no clock to ask.
    const double recentJ = m_powerW > 0 ? m_powerW * (Simulator::Now() - m_since).GetSeconds() : 0;
    return m_totalJ.Get() + recentJ;
}

double
StationEnergyModel::DoGetCurrentA() const
{
    const double volts = m_source ? m_source->GetSupplyVoltage() : 0;
    return volts > 0 ? (m_sampling ? m_sampling->loadW : m_powerW) / volts : 0;
}

void
StationEnergyModel::ChangeState(int /* newState */)
{
}

void
StationEnergyModel::HandleEnergyDepletion()
{
    // A source of the user's own shows by a second signal that it is of the repeating kind.
    m_repeatsDepletion = m_repeatsDepletion || m_depleted;
    m_depleted = true;
}

void
StationEnergyModel::HandleEnergyRecharged()
{
    m_depleted = false;
}

void
StationEnergyModel::HandleEnergyChanged()
{
}

void
StationEnergyModel::DropSource()
{
    m_totalJ = GetTotalEnergyConsumption();
    m_powerW = 0;
    m_source = nullptr;
}

void
StationEnergyModel::DoDispose()
{
    DropSource();
    DeviceEnergyModel::DoDispose();
}

} // namespace ns3::mmimo
