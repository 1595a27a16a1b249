// SPDX-License-Identifier: GPL-2.0-only

#include "ns3/mmimo-power-model.h"

#include "../internal/mmimo-attributes.h"
#include "../internal/mmimo-check.h"
#include "internal/mmimo-power-curve.h"

#include "ns3/log.h"
#include "ns3/mmimo-types.h"
#include "ns3/mmimo-units.h"

#include <cmath>
#include <typeinfo>

namespace ns3::mmimo
{

NS_LOG_COMPONENT_DEFINE("MmimoPowerModel");

NS_OBJECT_ENSURE_REGISTERED(PowerModel);

template <double PowerModel::*seconds>
void
PowerModel::SetTime(Time time) // NOLINT(performance-unnecessary-value-param): ns-3's accessor
{
    this->*seconds = time.GetSeconds();
}

template <double PowerModel::*seconds>
Time
PowerModel::GetTime() const
{
    return Seconds(this->*seconds);
}

TypeId
PowerModel::GetTypeId()
{
    using Self = PowerModel;
    static const TypeId tid = [] {
        constexpr std::pair<double, double> watts{0, MAX_POWER_W};
        constexpr std::pair<double, double> joules{0, MAX_TRANSITION_J};
        TypeBuilder<Self, Object> type("PowerModel");
        const auto addTime = [&type](const char* name, const char* help, auto set, auto get) {
            type.Add(name,
                     help,
                     TimeValue(Seconds(0)),
                     MakeTimeAccessor(set, get),
                     MakeDurationChecker(name, 0, MAX_TRANSITION_S));
        };

        type.Real("StaticPowerW",
                  "What the station draws whatever it does while awake, P_0.",
                  &Self::m_staticW,
                  10,
                  watts)
            .Real("AntennaPowerW",
                  "What the circuits of each active antenna draw, P_AC.",
                  &Self::m_antennaW,
                  1,
                  watts)
            .Real("PaEfficiency",
                  "Radiated power over what it adds to the amplifiers' draw, at full power.",
                  &Self::m_paEfficiency,
                  0.4,
                  {MIN_PA_EFFICIENCY, 1})
            .Real("PaExponent",
                  "An amplifier's draw grows with its output to this power. Below 1, it needs a "
                  "MaxTxPowerPerAntennaW, which is its full power.",
                  &Self::m_paExponent,
                  1,
                  {0.5, 1})
            .Real("PaIdlePowerW",
                  "What each active antenna's amplifier draws without output, in the downlink "
                  "symbols that are on.",
                  &Self::m_paIdleW,
                  0,
                  watts)
            .Add("MaxTxPowerDbm",
                 "The most that the station radiates, P_max.",
                 DoubleValue(46),
                 MakeDoubleAccessor(&Self::SetMaxTxPowerDbm, &Self::GetMaxTxPowerDbm),
                 MakeRealChecker("MaxTxPowerDbm", -100, 120))
            .Real("MaxTxPowerPerAntennaW",
                  "The most that an active antenna radiates on average; 0 for no limit.",
                  &Self::m_maxTxPerAntennaW,
                  0,
                  watts)
            .Count("MinAntennas",
                   "The fewest active antennas of a station that is awake.",
                   &Self::m_minAntennas,
                   10,
                   {1, MAX_ANTENNAS})
            .Count("MaxAntennas",
                   "The size of the array.",
                   &Self::m_maxAntennas,
                   500,
                   {1, MAX_ANTENNAS})
            .Real("OutagePowerW",
                  "What the station draws in outage, as far as the supply gives it.",
                  &Self::m_outageW,
                  0,
                  watts);

        type.Flag("UplinkPower",
                  "Whether antennas draw less outside the downlink's time.",
                  &Self::m_uplinkPower,
                  false)
            .Real("UplinkAntennaShare",
                  "The share of AntennaPowerW that an active antenna then draws.",
                  &Self::m_uplinkAntennaShare,
                  1,
                  {0, 1});

        type.Flag("MicroSleep",
                  "Whether the station has a sleep state that is immediate and free.",
                  &Self::m_microSleep,
                  true)
            .Real("MicroSleepShare",
                  "The share of StaticPowerW that the station draws in micro sleep.",
                  &Self::m_microSleepShare,
                  1,
                  {0, 1})
            .Real("MicroSleepAntennaShare",
                  "The share of AntennaPowerW that each antenna which is kept ready draws in micro "
                  "sleep.",
                  &Self::m_microSleepAntennaShare,
                  0,
                  {0, 1})
            .Flag(
                "MicroDtx",
                "Whether data takes the fewest symbols of a slot, and the station micro-sleeps in "
                "the others.",
                &Self::m_microDtx,
                false)
            .Flag("LightSleep", "Whether the station has light sleep.", &Self::m_lightSleep, false)
            .Real("LightSleepPowerW",
                  "What the station draws in light sleep.",
                  &Self::m_lightSleepW,
                  0,
                  watts)
            .Real("LightSleepTransitionJ",
                  "The added energy of going into light sleep and out of it, paid on waking.",
                  &Self::m_lightTransitionJ,
                  0,
                  joules);
        addTime("LightSleepTransition",
                "The time of going into light sleep and out of it, spent on waking.",
                &Self::SetTime<&Self::m_lightTransitionS>,
                &Self::GetTime<&Self::m_lightTransitionS>);
        type.Flag("DeepSleep", "Whether the station has deep sleep.", &Self::m_deepSleep, false)
            .Real("DeepSleepPowerW",
                  "What the station draws in deep sleep.",
                  &Self::m_deepSleepW,
                  0,
                  watts)
            .Real("DeepSleepTransitionJ",
                  "The added energy of going into deep sleep and out of it, paid on waking.",
                  &Self::m_deepTransitionJ,
                  0,
                  joules);
        addTime("DeepSleepTransition",
                "The time of going into deep sleep and out of it, spent on waking.",
                &Self::SetTime<&Self::m_deepTransitionS>,
                &Self::GetTime<&Self::m_deepTransitionS>);

        type.Real("AntennaWakeJ",
                  "All that one antenna draws between being asked for and being ready.",
                  &Self::m_antennaWakeJ,
                  0,
                  joules);
        addTime("AntennaWakeDelay",
                "The time from asking for more antennas to having them.",
                &Self::SetTime<&Self::m_antennaWakeS>,
                &Self::GetTime<&Self::m_antennaWakeS>);
        addTime("AntennaHysteresis",
                "How long antennas stay on after the allocator last wanted them.",
                &Self::SetTime<&Self::m_antennaHysteresisS>,
                &Self::GetTime<&Self::m_antennaHysteresisS>);

        type.Real("StandbyPowerW",
                  "What the station draws while a Controller has switched it off.",
                  &Self::m_standbyW,
                  0.4,
                  watts)
            .Real("RestartJ",
                  "The energy of coming back from there, on top of StandbyPowerW.",
                  &Self::m_restartJ,
                  20,
                  joules)
            .Add("RestartTime",
                 "The time of coming back from there.",
                 TimeValue(Seconds(1)),
                 MakeTimeAccessor(&Self::SetTime<&Self::m_restartS>,
                                  &Self::GetTime<&Self::m_restartS>),
                 MakeDurationChecker("RestartTime", 0, MAX_TRANSITION_S));
        return TypeId(type);
    }();
    return tid;
}

bool
PowerModel::IsBuiltIn() const
{
    return typeid(*this) == typeid(PowerModel);
}

double
PowerModel::GetAmplifiersW(double antennas, double radiatedW) const
{
    if (m_paExponent == 1 || radiatedW == 0)
    {
        return radiatedW / m_paEfficiency;
    }
    if (m_maxTxPerAntennaW == 0)
    {
        Refuse("PaExponent is ",
               m_paExponent,
               ", which needs a MaxTxPowerPerAntennaW as the amplifiers' full power");
    }
    const double fullW = antennas * m_maxTxPerAntennaW;
    return fullW / m_paEfficiency * std::pow(radiatedW / fullW, m_paExponent);
}

PowerDraw
PowerModel::GetBuiltInTerms(const OperatingPoint& point) const
{
    const double busy = point.timeShare;
    const double busyAntennaW = point.direction == Direction::DOWNLINK ? m_antennaW + m_paIdleW
                                : m_uplinkPower ? m_antennaW * m_uplinkAntennaShare
                                                : m_antennaW;
    return {busy * GetAmplifiersW(point.antennas, point.radiatedW),
            point.antennas *
                (busy * busyAntennaW + (1 - busy) * m_microSleepAntennaShare * m_antennaW),
            (busy + (1 - busy) * m_microSleepShare) * m_staticW};
}

double
PowerModel::GetPowerW(const OperatingPoint& point) const
{
    return GetBuiltInTerms(point).TotalW();
}

PowerDraw
PowerModel::GetTerms(const OperatingPoint& point) const
{
    return IsBuiltIn() ? GetBuiltInTerms(point) : SplitCurve(*this, point);
}

PowerProfile
PowerModel::GetProfile() const
{
    PowerProfile profile{
        m_staticW,
        m_antennaW + m_paIdleW,
        m_paEfficiency,
        m_maxTxW,
        m_maxTxPerAntennaW > 0 ? m_maxTxPerAntennaW : std::numeric_limits<double>::infinity(),
        m_minAntennas,
        m_maxAntennas,
        {SleepCost{m_microSleep, 0, 0, 0},
         SleepCost{m_lightSleep, m_lightSleepW, m_lightTransitionS, m_lightTransitionJ},
         SleepCost{m_deepSleep, m_deepSleepW, m_deepTransitionS, m_deepTransitionJ}}};
    profile.Validate();
    profile.sleep[0].powerW = GetCheckedW(*this, {m_maxAntennas, 0, 0});
    if (!IsBuiltIn())
    {
        if (std::vector<double> samples = SampleCurve(*this, profile); samples != m_samples)
        {
            m_fit = FitCurve(*this, profile);
            m_samples = std::move(samples);
        }
        profile.staticW = m_fit.staticW;
        profile.antennaW = m_fit.antennaW;
        profile.paEfficiency = m_fit.paEfficiency;
    }
    else if (m_paExponent < 1)
    {
        // The tangent at full load, which a concave curve stays below.
        const double txW = profile.MaxTxW(m_maxAntennas, HUGE_VAL) / m_maxAntennas;
        const double drawW = GetAmplifiersW(1, txW);
        profile.antennaW += (1 - m_paExponent) * drawW;
        profile.paEfficiency = std::min(1.0, txW / (m_paExponent * drawW));
    }
    NS_LOG_INFO("The station is in outage unless its budget is above "
                << profile.ConsumedW(m_minAntennas, 0) << " W: the static power is "
                << profile.staticW << " W, and " << m_minAntennas << " MinAntennas take "
                << profile.antennaW << " W each");
    return profile;
}

SwitchingCost
PowerModel::GetSwitchingCost() const
{
    return {m_antennaWakeS,
            m_antennaWakeJ,
            m_antennaHysteresisS,
            m_outageW,
            m_uplinkPower ? m_uplinkAntennaShare : 1,
            m_standbyW,
            m_restartS,
            m_restartJ};
}

void
PowerModel::SetMaxTxPowerDbm(double dbm)
{
    m_maxTxDbm = dbm;
    m_maxTxW = DbmToW(dbm);
}

double
PowerModel::GetMaxTxPowerDbm() const
{
    return m_maxTxDbm;
}

} // namespace ns3::mmimo
