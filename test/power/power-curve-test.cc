// SPDX-License-Identifier: GPL-2.0-only

#include "../network-fixture.h"
#include "bare-station.h"

#include "ns3/mmimo-power-preset.h"
#include "ns3/mmimo-units.h"
#include "ns3/names.h"

#include <random>

using namespace ns3;
using namespace ns3::mmimo;
using test::CheckRefused;

namespace
{

/// 30 W, 2 W for each antenna, and a curve of each amplifier's output, which is at most 1 W.
class ScriptedPower : public PowerModel
{
  public:
    double GetPowerW(const OperatingPoint& point) const override
    {
        ++calls;
        return point.antennas == 0 ? NAN
                                   : 30 + point.timeShare * point.antennas *
                                              (2 + curve(point.radiatedW / point.antennas));
    }

    std::function<double(double)> curve;
    mutable uint64_t calls{0};
};

Ptr<ScriptedPower>
MakeScripted(std::function<double(double)> curve)
{
    const auto model = CreateObject<ScriptedPower>();
    model->curve = std::move(curve);
    model->SetAttribute("MinAntennas", UintegerValue(1));
    model->SetAttribute("MaxAntennas", UintegerValue(16));
    model->SetAttribute("MaxTxPowerPerAntennaW", DoubleValue(1));
    return model;
}

/// At random points that the station may take. Gives the profile's excess at full load, as a share.
double
CheckUpperBound(const PowerModel& model)
{
    const PowerProfile fit = model.GetProfile();
    std::mt19937 random(1);
    double worst = 0;
    for (int i = 0; i < 50000; ++i)
    {
        const uint32_t antennas =
            std::uniform_int_distribution(fit.minAntennas, fit.maxAntennas)(random);
        const double load =
            std::clamp(std::uniform_real_distribution(-0.01, 1.01)(random), 0.0, 1.0);
        const double txW = load * fit.MaxTxW(antennas, HUGE_VAL);
        worst = std::max(worst, model.GetPowerW({antennas, txW}) / fit.ConsumedW(antennas, txW));
    }
    BOOST_TEST(worst <= 1 + 1e-10);
    const double fullW = fit.MaxTxW(fit.maxAntennas, HUGE_VAL);
    return fit.ConsumedW(fit.maxAntennas, fullW) / model.GetPowerW({fit.maxAntennas, fullW}) - 1;
}

} // namespace

BOOST_FIXTURE_TEST_SUITE(PowerCurves, test::Network)

BOOST_AUTO_TEST_CASE(TheDefaultProfileIsTheAttributes)
{
    Set("PowerModel::StaticPowerW", "0.1");
    Set("PowerModel::AntennaPowerW", "0.7");
    Set("PowerModel::PaEfficiency", "0.3");
    const PowerProfile profile = CreateObject<PowerModel>()->GetProfile();
    BOOST_TEST(profile.staticW == 0.1);
    BOOST_TEST(profile.antennaW == 0.7);
    BOOST_TEST(profile.paEfficiency == 0.3);
}

BOOST_AUTO_TEST_CASE(AMeasuredUnitsProfileIsItsTangentAtFullLoad)
{
    for (const char* name : {"golard-4t4r", "golard-8t8r", "golard-64t64r"})
    {
        const auto model = CreateObject<PowerModel>();
        PowerPreset::Get(name).ApplyTo(*model);
        BOOST_TEST(std::abs(CheckUpperBound(*model)) < 1e-12);
        model->SetAttribute("MaxTxPowerDbm", DoubleValue(40));
        BOOST_TEST(std::abs(CheckUpperBound(*model)) < 1e-12);
    }
}

BOOST_AUTO_TEST_CASE(TheFitIsAnUpperBoundAndExactAtFullLoadWhereALineCanBe)
{
    const auto exact = [](std::function<double(double)> curve) {
        const auto model = MakeScripted(std::move(curve));
        BOOST_TEST(std::abs(CheckUpperBound(*model)) < 1e-4);
        const PowerProfile fit = model->GetProfile();
        model->SetAttribute("MaxTxPowerDbm", DoubleValue(40));
        CheckUpperBound(*model);
        return fit;
    };
    const PowerProfile line = exact([](double w) { return 3 * w; });
    BOOST_TEST(line.staticW == 30, boost::test_tools::tolerance(1e-6));
    BOOST_TEST(line.antennaW == 2, boost::test_tools::tolerance(1e-6));
    BOOST_TEST(line.paEfficiency == 1.0 / 3, boost::test_tools::tolerance(1e-6));

    // The tangent of a concave curve, and the chord of a convex one.
    const PowerProfile concave = exact([](double w) { return 4 * std::sqrt(w); });
    BOOST_TEST(concave.antennaW == 4, boost::test_tools::tolerance(0.01));
    BOOST_TEST(concave.paEfficiency == 0.5, boost::test_tools::tolerance(0.01));
    const PowerProfile convex = exact([](double w) { return w + 4 * w * w; });
    BOOST_TEST(convex.antennaW == 2, boost::test_tools::tolerance(1e-6));
    BOOST_TEST(convex.paEfficiency == 0.2, boost::test_tools::tolerance(1e-6));

    exact([](double w) { return w + 3 / (1 + std::exp(12 * (0.4 - w))); });
    // Steps of the supply voltage, and a curve that ends flatter than any amplifier's line.
    CheckUpperBound(*MakeScripted([](double w) { return 2 * w + std::floor(w / 0.31); }));
    CheckUpperBound(*MakeScripted([](double w) { return 3 * std::tanh(5 * w); }));
}

BOOST_AUTO_TEST_CASE(TheFitIsKeptUntilTheCurveOrALimitChanges)
{
    double slope = 3;
    const auto model = MakeScripted([&](double w) { return slope * w; });
    model->GetProfile();
    model->calls = 0;
    model->GetProfile();
    BOOST_TEST(model->calls < 20U);
    slope = 5;
    BOOST_TEST(model->GetProfile().paEfficiency == 0.2, boost::test_tools::tolerance(1e-6));
    model->curve = [](double w) { return w + w * w; };
    model->GetProfile();
    model->SetAttribute("MaxTxPowerPerAntennaW", DoubleValue(2));
    BOOST_TEST(model->GetProfile().paEfficiency == 1.0 / 3, boost::test_tools::tolerance(1e-6));
}

BOOST_AUTO_TEST_CASE(AStationPaysTheCurveAndKeepsItsBudget, *boost::unit_test::tolerance(1e-9))
{
    test::BareStation station;
    station.model = MakeScripted([](double w) { return 4 * std::sqrt(w); });
    station.supply->SetAttribute("GridPowerDbm", DoubleValue(60));
    station.duty = 0.25;
    const PowerDraw draw = station.Run(10).draw;
    BOOST_TEST(draw.staticW == 30);
    BOOST_TEST(draw.antennaW == 20);
    BOOST_TEST(draw.paW == 40);
    BOOST_TEST(draw.parts.amplifiersJ == 20e-3);
    BOOST_TEST(draw.energyJ == 70e-3);
    BOOST_TEST(station.Run(0, Sleep::MICRO).draw.energyJ == 30e-3);
    for (int budgetW = 35; budgetW < 130; ++budgetW)
    {
        station.supply->SetAttribute("GridPowerDbm", DoubleValue(WToDbm(budgetW)));
        const auto step = station.Run(16);
        BOOST_TEST(step.antennas > 0U);
        BOOST_TEST(step.draw.TotalW() <= budgetW);
    }
}

BOOST_AUTO_TEST_CASE(MicroSleepKeepsTheAntennasThatTheSupplyAllows,
                     *boost::unit_test::tolerance(1e-9))
{
    test::BareStation station;
    station.Set({{"MicroSleepAntennaShare", "0.5"}});
    station.Run(60);
    BOOST_TEST(station.Run(0, Sleep::MICRO).draw.parts.antennasJ == 30e-3);
    station.supply->SetAttribute("GridPowerDbm", DoubleValue(WToDbm(25.2)));
    BOOST_TEST(station.Run(0, Sleep::MICRO).draw.TotalW() == 25);
}

BOOST_AUTO_TEST_CASE(WhatIsNoPowerIsRefused)
{
    CheckRefused([] { MakeScripted([](double w) { return std::sqrt(0.5 - w); })->GetProfile(); },
                 {"GetPowerW", "nan"});
    CheckRefused([] { MakeScripted([](double w) { return -9 * w; })->GetProfile(); },
                 {"GetPowerW", "negative"});
    Set("PowerModel::PaExponent", "0.5");
    CheckRefused([] { CreateObject<PowerModel>()->GetProfile(); },
                 {"PaExponent", "MaxTxPowerPerAntennaW"});

    test::BareStation station;
    station.model = MakeScripted([](double w) { return std::abs(w - 0.3) < 1e-9 ? 100 : w; });
    station.duty = 0.3;
    CheckRefused([&] { station.Run(10); }, {"GetPowerW", "budget"});
}

BOOST_AUTO_TEST_CASE(AWakeUpCountsOnceWithItsEnergy, *boost::unit_test::tolerance(1e-9))
{
    test::BareStation station;
    PowerPreset::Get("golard-64t64r").ApplyTo(*station.model);
    PowerPreset::Get("golard-64t64r").ApplyTo(*station.supply);
    station.Run(64);
    station.Run(0, Sleep::MICRO);
    BOOST_TEST(!station.Run(64).draw.wakes);
    station.Run(0, Sleep::LIGHT);
    double transitionsJ = 0;
    for (int i = 0; i < 8; ++i)
    {
        const PowerDraw draw = station.Run(64).draw;
        BOOST_TEST(draw.wakes == (i == 0));
        BOOST_TEST((draw.sleep == (i < 6 ? Sleep::LIGHT : Sleep::AWAKE)));
        transitionsJ += draw.parts.transitionsJ;
    }
    BOOST_TEST(transitionsJ == 161.9504 * 0.006 / 2);
}

BOOST_AUTO_TEST_CASE(ACellGoesByItsName)
{
    settings.cells = 3;
    Build();
    Names::Add("hill", scenario->GetStation(0)->GetNode());
    Names::Add("roof", scenario->GetStation(1)->GetNode());
    Names::Add("roof-north", scenario->GetStation(1));
    const Figures figures = Run(0.001).GetFigures();
    Names::Clear();
    BOOST_TEST(figures.cells[0].name == "hill");
    BOOST_TEST(figures.cells[1].name == "roof-north");
    BOOST_TEST(figures.cells[2].name == "cell-2");
}

BOOST_AUTO_TEST_SUITE_END()
