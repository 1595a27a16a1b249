// SPDX-License-Identifier: GPL-2.0-only

#include "mmimo-power-manager.h"

#include "../../internal/mmimo-check.h"
#include "mmimo-power-curve.h"

#include "ns3/log.h"

#include <cmath>

namespace ns3::mmimo
{

NS_LOG_COMPONENT_DEFINE("MmimoPowerManager");

namespace
{

/// A time within this share of an interval of a whole number of intervals counts as that number.
constexpr double ROUNDING = 1e-4;

/// The share by which rounding in an allocator, or in the fit to a curve, may exceed the supply.
constexpr double OVERSHOOT = 1e-6;

} // namespace

double
PowerManager::Transition::DueW(double intervalS) const
{
    const double intervals = std::max(1.0, std::ceil(leftS / intervalS - ROUNDING));
    return leftJ / (intervals * intervalS);
}

void
PowerManager::Transition::Advance(double intervalS, double paidW)
{
    const double paidJ = paidW * intervalS;
    leftS = leftS > intervalS * (1 + ROUNDING) ? leftS - intervalS : 0;
    leftJ = leftJ > paidJ * (1 + 1e-12) ? leftJ - paidJ : 0;
}

bool
PowerManager::Transition::IsOver() const
{
    return leftS == 0 && leftJ == 0;
}

const PowerOffer&
PowerManager::Begin(const PowerModel& model,
                    PowerSupply& supply,
                    const Time& interval,
                    const PowerLimits& limits)
{
    if (interval != m_interval)
    {
        m_interval = interval;
        m_intervalS = interval.GetSeconds();
    }
    m_model = &model;
    m_switching = model.GetSwitchingCost();
    m_hardware = model.GetProfile();
    m_offer.profile = limits.Cap(m_hardware);
    m_offer.profile.sleep[0].powerW = GetCheckedW(model, {GetReadyAntennas(), 0, 0});
    m_wakes = limits.on && !m_on;
    m_on = limits.on;
    if (!m_on)
    {
        m_restart = Transition{m_switching.restartS, m_switching.restartJ};
    }
    else if (m_restart && m_restart->IsOver())
    {
        m_restart.reset();
    }
    m_offer.supplyW = supply.GetBudgetW(interval);
    RequireRange("The supply's budget in watts", m_offer.supplyW, 0, MAX_POWER_W);
    m_offer.budgetW = m_offer.supplyW;
    m_offer.sleep = m_sleep;
    m_powered = m_offer.profile.MaxTxW(m_offer.profile.minAntennas, m_offer.supplyW) > 0;
    if (!m_powered)
    {
        NS_LOG_INFO("Too little power to run: the supply gives "
                    << m_offer.supplyW << " W, and StaticPowerW with MinAntennas takes "
                    << m_offer.profile.ConsumedW(m_offer.profile.minAntennas, 0) << " W");
    }
    m_offer.open = m_powered && !m_restart && m_stationWake.IsOver();
    m_antennaWakeW = 0;
    m_surplusS += m_intervalS;
    return m_offer;
}

bool
PowerManager::Negotiate(uint32_t antennas, Sleep sleep)
{
    NS_ASSERT_MSG(m_offer.open, "Only an open offer can be negotiated");
    if (antennas == 0 && sleep == Sleep::AWAKE)
    {
        return true;
    }
    PowerProfile& profile = m_offer.profile;
    if (sleep < m_sleep)
    {
        const SleepCost& cost = profile.CostOf(m_sleep);
        m_stationWake = {cost.transitionS, cost.transitionJ};
        m_wakes = m_wakes || m_sleep > Sleep::MICRO;
        if (!m_stationWake.IsOver())
        {
            NS_LOG_INFO("Nobody is served until the station has woken, which takes "
                        << cost.transitionS << " s and " << cost.transitionJ << " J");
            m_offer.open = false;
            return false;
        }
    }
    if (sleep != Sleep::AWAKE)
    {
        return true;
    }

    // A run starts with the antennas that it first wants already on.
    m_antennas = std::clamp(m_antennas == 0 ? antennas : m_antennas,
                            profile.minAntennas,
                            profile.maxAntennas);
    ReleaseAntennas(antennas);
    WakeAntennas(antennas);
    if (m_antennas == antennas && m_antennaWakeW == 0)
    {
        return true;
    }
    NS_LOG_INFO(antennas << " antennas are wanted and " << m_antennas << " are on; waking takes "
                         << m_antennaWakeW << " W of the budget");
    profile.minAntennas = m_antennas;
    profile.maxAntennas = m_antennas;
    m_offer.budgetW = m_offer.supplyW - m_antennaWakeW;
    return false;
}

Sleep
PowerManager::LimitSleep(Sleep wanted, double untilS) const
{
    const PowerProfile& profile = m_offer.profile;
    const SleepCost& micro = profile.CostOf(Sleep::MICRO);
    const double otherwiseW =
        micro.available ? micro.powerW : profile.ConsumedW(profile.minAntennas, 0);
    for (const Sleep state : {Sleep::DEEP, Sleep::LIGHT})
    {
        // This interval is slept through, and then come the whole intervals of waking.
        const SleepCost& cost = profile.CostOf(state);
        const double waking = std::max(std::ceil(cost.transitionS / m_intervalS - ROUNDING),
                                       cost.transitionJ > 0 ? 1.0 : 0.0);
        const bool inTime = (1 + waking - ROUNDING) * m_intervalS <= untilS;
        const bool pays = state == m_sleep || std::isinf(untilS) ||
                          (otherwiseW - cost.powerW) * untilS >= cost.transitionJ;
        if (state <= wanted && cost.available && inTime && pays)
        {
            return state;
        }
    }
    return micro.available ? Sleep::MICRO : Sleep::AWAKE;
}

uint32_t
PowerManager::GetReadyAntennas() const
{
    return std::clamp(m_antennas, m_offer.profile.minAntennas, m_offer.profile.maxAntennas);
}

void
PowerManager::Charge(EnergyParts& parts,
                     double share,
                     const PowerModel::OperatingPoint& point) const
{
    if (share != 0)
    {
        const PowerDraw terms = m_model->GetTerms(point);
        parts.staticJ += share * m_intervalS * terms.staticW;
        parts.antennasJ += share * m_intervalS * terms.antennaW;
        parts.amplifiersJ += share * m_intervalS * terms.paW;
    }
}

void
PowerManager::ChargeSync(EnergyParts& parts, const PowerUse& use) const
{
    // The signals must cover the cell whatever the load, so they have the highest power density
    // that the supply allows, from the fewest antennas that can radiate it.
    const PowerProfile& profile = m_hardware;
    const double perAntennaW = std::min(profile.maxTxPerAntennaW, profile.maxTxW);
    const double affordable = (m_offer.supplyW - profile.staticW) /
                              (profile.antennaW + perAntennaW / profile.paEfficiency);
    const auto antennas = static_cast<uint32_t>(std::clamp<double>(
        std::min(std::ceil(profile.maxTxW / perAntennaW - ROUNDING), std::floor(affordable)),
        profile.minAntennas,
        profile.maxAntennas));
    const double txW = profile.MaxTxW(antennas, m_offer.supplyW);

    // They share the symbols of any data, and take its place on their part of the band.
    const double dataShare = use.antennas > 0 ? (1 - use.uplinkShare) * use.sendingShare : 0;
    const double shared =
        use.sendingShare == 1 && use.antennas > 0 ? 1 : std::min(1.0, dataShare / use.syncShare);
    const uint32_t held = use.antennas > 0 ? use.antennas : GetReadyAntennas();
    const double dataW = dataShare > 0 ? use.meanTxW / dataShare : 0;
    const double bothW = dataW + std::max(0.0, txW - dataW) * use.syncBandShare;
    Charge(parts, shared * use.syncShare, {std::max(antennas, held), bothW});
    Charge(parts, -shared * use.syncShare, {held, dataW});
    Charge(parts, (1 - shared) * use.syncShare, {antennas, txW * use.syncBandShare});
    Charge(parts, (shared - 1) * use.syncShare, {std::min(antennas, held), 0, 0});
}

double
PowerManager::SpareW(uint32_t antennas) const
{
    // Half of what the amplifiers could have, so that switching costs a link at most 3 dB.
    return std::max(0.0, m_offer.supplyW - m_offer.profile.ConsumedW(antennas, 0)) / 2;
}

void
PowerManager::ReleaseAntennas(uint32_t wanted)
{
    m_mostWanted = std::max(m_mostWanted, wanted);
    if (wanted >= m_antennas ||
        m_surplusS > m_switching.antennaHysteresisS + ROUNDING * m_intervalS)
    {
        m_antennas = std::min(m_antennas, m_mostWanted);
        m_surplusS = 0;
        m_mostWanted = 0;
    }
    const double antennaW = m_offer.profile.antennaW;
    if (m_antennas > wanted && (m_antennas - wanted) * antennaW > SpareW(wanted))
    {
        m_antennas = wanted + static_cast<uint32_t>(SpareW(wanted) / antennaW);
    }
}

void
PowerManager::WakeAntennas(uint32_t wanted)
{
    if (m_wakingAntennas == 0)
    {
        if (wanted <= m_antennas)
        {
            return;
        }
        const uint32_t added = wanted - m_antennas;
        const Transition wake{m_switching.antennaWakeS, added * m_switching.antennaWakeJ};
        if (wake.leftS == 0 && wake.leftJ <= SpareW(wanted) * m_intervalS)
        {
            m_antennas = wanted;
            m_antennaWakeW = wake.leftJ / m_intervalS;
            return;
        }
        m_wakingAntennas = added;
        m_antennaWake = wake;
    }
    m_antennaWakeW = std::min(m_antennaWake.DueW(m_intervalS), SpareW(m_antennas));
}

PowerDraw
PowerManager::Commit(PowerSupply& supply, const PowerUse& use)
{
    NS_ASSERT_MSG(m_offer.open || use.antennas == 0, "A closed offer has no antennas to use");
    PowerDraw draw;
    const bool ready = m_powered && !m_restart && m_stationWake.IsOver();
    if (m_restart && (m_powered || !m_on))
    {
        draw = CommitOff();
    }
    else if (m_powered && !ready)
    {
        draw = CommitAsleep(m_sleep);
    }
    else if (use.sleep != Sleep::AWAKE)
    {
        draw = CommitAsleep(use.sleep);
    }
    else
    {
        draw = use.antennas > 0 ? CommitAwake(use) : CommitOutage();
    }
    EnergyParts& parts = draw.parts;
    if (const double mostW = std::max(draw.TotalW(), parts.TotalJ() / m_intervalS);
        mostW > m_offer.supplyW * (1 + OVERSHOOT))
    {
        Refuse("The PowerModel's GetPowerW gives ",
               mostW,
               " W for ",
               use.antennas,
               " antennas, above the budget of ",
               m_offer.supplyW,
               " W. Its curve has a peak too narrow to be found, or is higher in a part of the "
               "time than in all of it");
    }
    if (use.syncShare > 0 && ready && m_state != State::OUTAGE && m_sleep <= Sleep::MICRO)
    {
        ChargeSync(parts, use);
    }
    draw.energyJ = std::min(parts.TotalJ(), m_offer.supplyW * m_intervalS);
    if (draw.energyJ < parts.TotalJ())
    {
        const double kept = draw.energyJ / parts.TotalJ();
        parts = {kept * parts.staticJ,
                 kept * parts.antennasJ,
                 kept * parts.amplifiersJ,
                 kept * parts.transitionsJ};
    }
    draw.wakes = m_wakes;
    draw.intervalS = m_intervalS;
    NS_ASSERT_MSG(draw.energyJ >= 0, "A station gives no energy back");
    supply.Draw(draw.energyJ, m_interval);
    return draw;
}

PowerDraw
PowerManager::CommitAwake(const PowerUse& use)
{
    m_state = use.meanTxW > 0 ? State::ACTIVE : State::IDLE;
    m_sleep = Sleep::AWAKE;
    if (m_wakingAntennas > 0)
    {
        m_antennaWake.Advance(m_intervalS, m_antennaWakeW);
        if (m_antennaWake.IsOver())
        {
            m_antennas += m_wakingAntennas;
            m_wakingAntennas = 0;
            m_surplusS = 0;
            m_mostWanted = 0;
        }
    }
    PowerDraw draw = m_model->GetTerms({use.antennas, use.txW});
    if (use.uplinkShare > 0)
    {
        const PowerDraw receiving = m_model->GetTerms({use.antennas, 0, 1, Direction::UPLINK});
        draw = receiving.TotalW() > draw.TotalW() ? receiving : draw;
    }
    draw.antennaW += m_antennaWakeW;
    draw.parts.transitionsJ = m_antennaWakeW * m_intervalS;
    const double sending = (1 - use.uplinkShare) * use.sendingShare;
    const double radiatedW = sending > 0 ? use.meanTxW / sending : 0;
    Charge(draw.parts, 1 - use.uplinkShare, {use.antennas, radiatedW, use.sendingShare});
    Charge(draw.parts, use.uplinkShare, {use.antennas, 0, use.receivingShare, Direction::UPLINK});
    return draw;
}

PowerDraw
PowerManager::GetRestingDraw(double staticW, double transitionW) const
{
    return {0,
            0,
            staticW + transitionW,
            0,
            {staticW * m_intervalS, 0, 0, transitionW * m_intervalS}};
}

PowerDraw
PowerManager::CommitAsleep(Sleep sleep)
{
    PowerDraw draw = GetRestingDraw(m_offer.profile.CostOf(sleep).powerW, 0);
    if (sleep == Sleep::MICRO)
    {
        // It keeps as many antennas ready as the supply allows.
        while (GetReadyAntennas() > m_offer.profile.minAntennas &&
               GetCheckedW(*m_model, {GetReadyAntennas(), 0, 0}) > m_offer.supplyW)
        {
            m_antennas = GetReadyAntennas() - 1;
        }
        draw = m_model->GetTerms({GetReadyAntennas(), 0, 0});
        Charge(draw.parts, 1, {GetReadyAntennas(), 0, 0});
    }
    const double drawW = draw.TotalW();
    if (drawW > m_offer.supplyW)
    {
        NS_LOG_INFO("Outage: sleep takes " << drawW << " W, and the supply gives "
                                           << m_offer.supplyW << " W");
        return CommitOutage();
    }
    m_state = State::SLEEP;
    m_sleep = sleep;
    if (!m_stationWake.IsOver())
    {
        const double wakeW = std::min(m_stationWake.DueW(m_intervalS), m_offer.supplyW - drawW);
        draw = GetRestingDraw(drawW, wakeW);
        m_stationWake.Advance(m_intervalS, wakeW);
        if (m_stationWake.IsOver())
        {
            m_sleep = Sleep::AWAKE;
        }
    }
    draw.sleep = sleep;
    return draw;
}

PowerDraw
PowerManager::CommitOff()
{
    m_state = State::OFF;
    m_sleep = Sleep::AWAKE;
    m_stationWake = {};
    m_antennas = 1;
    m_wakingAntennas = 0;
    const double standbyW = std::min(m_switching.standbyW, m_offer.supplyW);
    double restartW = 0;
    if (m_on && m_restart)
    {
        restartW = std::min(m_restart->DueW(m_intervalS), m_offer.supplyW - standbyW);
        m_restart->Advance(m_intervalS, restartW);
    }
    return GetRestingDraw(standbyW, restartW);
}

PowerDraw
PowerManager::CommitOutage()
{
    // The sleep state stays, so that an outage is no free way out of it.
    m_state = State::OUTAGE;
    m_antennas = 1; // raised to MinAntennas when the station runs again
    m_wakingAntennas = 0;
    return GetRestingDraw(std::min(m_switching.outageW, m_offer.supplyW), 0);
}

} // namespace ns3::mmimo
