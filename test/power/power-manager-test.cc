// SPDX-License-Identifier: GPL-2.0-only

#include "../fresh-simulator.h"
#include "bare-station.h"

#include "ns3/double.h"
#include "ns3/mmimo-units.h"

#include <random>

using namespace ns3;
using namespace ns3::mmimo;
using test::CheckRefused;

namespace
{

struct Fixture : test::FreshSimulator, test::BareStation
{
    void SetSupplyW(double watts) const
    {
        supply->SetAttribute("GridPowerDbm", DoubleValue(WToDbm(watts)));
    }

    void AddSleepStates() const
    {
        Set({{"LightSleep", "true"},
             {"LightSleepPowerW", "4"},
             {"LightSleepTransition", "2.5ms"},
             {"LightSleepTransitionJ", "0.03"},
             {"DeepSleep", "true"},
             {"DeepSleepPowerW", "1"},
             {"DeepSleepTransition", "50ms"},
             {"DeepSleepTransitionJ", "2"}});
    }

    /// Asks for antennas until they are there. Gives the intervals and joules before that.
    std::pair<int, double> WaitFor(uint32_t antennas)
    {
        std::pair<int, double> wait{0, 0};
        for (Step step = Run(antennas); step.antennas != antennas && wait.first < 1000;
             step = Run(antennas))
        {
            BOOST_TEST(step.draw.TotalW() <= step.supplyW * (1 + 1e-12));
            wait = {wait.first + 1, wait.second + step.draw.energyJ};
        }
        return wait;
    }
};

const auto CLOSE = boost::unit_test::tolerance(1e-9);

} // namespace

BOOST_FIXTURE_TEST_SUITE(PowerStates, Fixture)

BOOST_AUTO_TEST_CASE(TheDrawIsThePapersThreeTerms, *CLOSE)
{
    duty = 0.8 * 0.5;
    const Step step = Run(45);
    BOOST_TEST((step.state == State::ACTIVE));
    BOOST_TEST(step.draw.staticW == 10);
    BOOST_TEST(step.draw.antennaW == 45);
    BOOST_TEST(step.draw.paW == 45);
    BOOST_TEST(step.draw.energyJ == 1e-3 * (10 + 45 + 45 * 0.4));
    duty = 0;
    BOOST_TEST(Run(45).draw.energyJ == 55e-3);
    BOOST_TEST((manager.GetState() == State::IDLE));
}

BOOST_AUTO_TEST_CASE(ChangesTakeEffectInTheNextInterval, *CLOSE)
{
    Run(45);
    Set({{"MaxAntennas", "20"}, {"MaxTxPowerDbm", "40"}, {"AntennaPowerW", "2"}});
    BOOST_TEST(Run(45).draw.TotalW() == 10 + 40 + 25);
    Set({{"MaxTxPowerPerAntennaW", "0.1"}});
    interval = MilliSeconds(2);
    BOOST_TEST(Run(45).draw.energyJ == 2e-3 * (10 + 40 + 5));
    Set({{"MinAntennas", "21"}});
    CheckRefused([&] { Run(45); }, {"MinAntennas", "21", "MaxAntennas", "20"});
}

BOOST_AUTO_TEST_CASE(ABadProfileIsRefusedByName)
{
    const auto check = [](auto member, auto value, const char* name) {
        PowerProfile profile;
        profile.*member = value;
        CheckRefused([&] { profile.Validate(); }, {name});
    };
    check(&PowerProfile::staticW, -1, "StaticPowerW");
    check(&PowerProfile::antennaW, NAN, "AntennaPowerW");
    check(&PowerProfile::paEfficiency, 0, "PaEfficiency");
    check(&PowerProfile::paEfficiency, 1.1, "PaEfficiency");
    check(&PowerProfile::maxTxW, INFINITY, "MaxTxPowerDbm");
    check(&PowerProfile::maxTxPerAntennaW, 0, "MaxTxPowerPerAntennaW");
    check(&PowerProfile::minAntennas, 0, "MinAntennas");
    check(&PowerProfile::maxAntennas, 1000000, "MaxAntennas");
    PowerProfile profile;
    profile.sleep[2] = {true, 1, -1, 0};
    CheckRefused([&] { profile.Validate(); }, {"DeepSleepTransition"});
}

BOOST_AUTO_TEST_CASE(OutageDrawsNoMoreThanTheSupplyAndEndsAtOnce, *CLOSE)
{
    SetSupplyW(19.99);
    BOOST_TEST(Run(45).draw.energyJ == 0);
    BOOST_TEST((manager.GetState() == State::OUTAGE));
    Set({{"OutagePowerW", "8"}});
    BOOST_TEST(Run(45).draw.TotalW() == 8);
    SetSupplyW(5);
    BOOST_TEST(Run(45).draw.TotalW() == 5);
    SetSupplyW(100);
    BOOST_TEST(Run(45).antennas == 45U);
}

BOOST_AUTO_TEST_CASE(SleepIsImmediateAndWakingPaysTheTransition, *CLOSE)
{
    AddSleepStates();
    BOOST_TEST(Run(0, Sleep::MICRO).draw.TotalW() == 10);
    BOOST_TEST(WaitFor(45).first == 0);

    BOOST_TEST(Run(0, Sleep::LIGHT).draw.energyJ == 4e-3);
    BOOST_TEST((manager.GetState() == State::SLEEP));
    const auto light = WaitFor(45);
    BOOST_TEST(light.first == 3);
    BOOST_TEST(light.second == 3 * 4e-3 + 0.03);

    Run(0, Sleep::LIGHT);
    BOOST_TEST(Run(0, Sleep::DEEP).draw.TotalW() == 1);
    const auto deep = WaitFor(45);
    BOOST_TEST(deep.first == 50);
    BOOST_TEST(deep.second == 50 * 1e-3 + 2);
}

BOOST_AUTO_TEST_CASE(AWeakSupplyStretchesTheWake, *CLOSE)
{
    AddSleepStates();
    SetSupplyW(26);
    Run(0, Sleep::DEEP);
    const auto wait = WaitFor(10);
    BOOST_TEST(wait.first == 80); // 2 J at 25 W
    BOOST_TEST(wait.second == 80 * 1e-3 + 2);
}

BOOST_AUTO_TEST_CASE(ThereIsNoFreeWayOutOfDeepSleep)
{
    AddSleepStates();
    Run(0, Sleep::DEEP);
    Run(0, Sleep::MICRO);
    BOOST_TEST(WaitFor(45).first == 49);

    Run(0, Sleep::DEEP);
    SetSupplyW(0.5);
    BOOST_TEST((Run(45).state == State::OUTAGE));
    SetSupplyW(100);
    BOOST_TEST(WaitFor(45).first == 50);
}

BOOST_AUTO_TEST_CASE(AntennasComeAfterTheirDelayAndCostTheirEnergy, *CLOSE)
{
    duty = 0;
    Set({{"AntennaWakeDelay", "5ms"}, {"AntennaWakeJ", "0.002"}});
    BOOST_TEST(Run(20).antennas == 20U);
    const auto wait = WaitFor(45);
    BOOST_TEST(wait.first == 5);
    BOOST_TEST(wait.second == 5 * 30e-3 + 25 * 0.002);
    BOOST_TEST(Run(12).antennas == 12U);

    Run(0, Sleep::MICRO);
    BOOST_TEST(WaitFor(12).first == 0);
    SetSupplyW(1);
    Run(12);
    SetSupplyW(100);
    BOOST_TEST(Run(12).antennas == 10U);
}

BOOST_AUTO_TEST_CASE(WakeEnergyComesOutOfTheBudget, *CLOSE)
{
    Set({{"AntennaWakeJ", "0.001"}});
    Run(40);
    const Step step = Run(45);
    BOOST_TEST(step.antennas == 45U);
    BOOST_TEST(step.draw.antennaW == 50);
    BOOST_TEST(step.draw.paW == 40);
    BOOST_TEST(Run(45).draw.paW == 45);

    Set({{"AntennaWakeJ", "0.045"}});
    BOOST_TEST(WaitFor(50).first == 10); // 0.225 J at half of the amplifiers' 45 W
}

BOOST_AUTO_TEST_CASE(HysteresisStopsFlapping)
{
    Set({{"AntennaHysteresis", "10ms"}});
    for (int i = 0; i < 96; ++i)
    {
        BOOST_TEST(Run(i % 5 == 0 ? 40 : 20).antennas == 40U);
    }
    BOOST_TEST(WaitFor(20).first == 10);

    Run(45);
    SetSupplyW(60);
    BOOST_TEST(Run(25).antennas == 37U); // the surplus takes at most half of 25 W
}

BOOST_AUTO_TEST_CASE(NoSequenceOfWishesExceedsTheSupply)
{
    std::mt19937 random(5);
    const auto pick = [&](int count) { return static_cast<int>(random() % count); };
    AddSleepStates();
    std::map<State, int> seen;
    uint32_t wish = 10;
    for (int i = 0; i < 100000; ++i)
    {
        if (i % 200 == 0)
        {
            Set({{"AntennaWakeDelay", std::to_string(pick(4)) + "ms"},
                 {"AntennaWakeJ", std::to_string(pick(3) * pick(20)) + "e-3"},
                 {"AntennaHysteresis", std::to_string(pick(3) * 4) + "ms"},
                 {"AntennaPowerW", std::to_string(pick(3))},
                 {"OutagePowerW", std::to_string(pick(9))},
                 {"MaxAntennas", std::to_string(10 + pick(100))}});
        }
        if (pick(20) == 0)
        {
            SetSupplyW(0.1 + pick(150));
        }
        wish = pick(4) == 0 ? 10 + pick(90) : wish;
        const Step step = Run(wish, pick(60) == 0 ? static_cast<Sleep>(1 + pick(3)) : Sleep::AWAKE);
        ++seen[step.state];
        BOOST_REQUIRE(step.draw.TotalW() <= step.supplyW * (1 + 1e-12));
        BOOST_REQUIRE(step.draw.energyJ <= step.supplyW * 1e-3 * (1 + 1e-12));
        BOOST_REQUIRE(step.draw.energyJ >= 0);
        BOOST_REQUIRE((step.antennas == 0 || step.draw.paW > 0));
    }
    BOOST_TEST(seen[State::ACTIVE] > 10000);
    BOOST_TEST(seen[State::SLEEP] > 10000);
    BOOST_TEST(seen[State::OUTAGE] > 10000);
}

BOOST_AUTO_TEST_SUITE_END()
