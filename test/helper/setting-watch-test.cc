// SPDX-License-Identifier: GPL-2.0-only

#include "../fresh-simulator.h"
#include "../notes.h"

#include "ns3/boolean.h"
#include "ns3/mmimo-network-helper.h"
#include "ns3/mmimo-setting-watch.h"
#include "ns3/mobility-helper.h"
#include "ns3/string.h"
#include "ns3/uinteger.h"

using namespace ns3;
using namespace ns3::mmimo;
using test::CheckRefused;

namespace
{

struct Fixture : test::FreshSimulator, test::Notes
{
    SettingWatch watch;
    NetworkHelper helper;

    void Give(const std::string& attribute, const std::string& value)
    {
        watch.Follow([&] { Config::SetDefault("ns3::" + attribute, StringValue(value)); });
    }

    Ptr<NetDevice> Build()
    {
        const NodeContainer nodes(2);
        MobilityHelper().Install(nodes);
        return helper.Install(nodes).Get(0);
    }
};

} // namespace

BOOST_FIXTURE_TEST_SUITE(UnusedSettings, Fixture)

BOOST_AUTO_TEST_CASE(WhatTheNetworkTakesPassesInSilence)
{
    Give("mmimo::PowerModel::MaxAntennas", "20");
    Give("mmimo::MacroPathLoss::LossAt1KmDb", "120");
    Give("mmimo::ChannelModel::Fading", "none");
    Give("mmimo::BaseStationNetDevice::Allocator", "ns3::mmimo::LoadAllocator");
    Give("mmimo::LoadAllocator::DelayTarget", "5ms");
    Give("mmimo::FixedAllocator::Antennas", "64"); // its default
    Build();
    watch.RefuseUnused();
    BOOST_TEST(watch.TakeUnused().empty());
    BOOST_TEST(Take() == "");
}

BOOST_AUTO_TEST_CASE(AnAttributeOfAnAbsentClassIsRefused)
{
    Give("mmimo::FixedAllocator::Antennas", "32");
    Build();
    CheckRefused([&] { watch.RefuseUnused(); }, {"FixedAllocator::Antennas", "nothing"});
}

BOOST_AUTO_TEST_CASE(AnAttributeThatTheScriptReplacesIsRefused)
{
    Give("mmimo::DualAllocator::MaxIterations", "9");
    helper.SetAllocator("ns3::mmimo::DualAllocator", "MaxIterations", UintegerValue(3));
    Build();
    CheckRefused([&] { watch.RefuseUnused(); }, {"MaxIterations", "sets it itself"});
}

BOOST_AUTO_TEST_CASE(ADefaultThatIsGivenAgainAndReplacedIsNoted)
{
    Give("mmimo::ChannelModel::Fading", "explicit");
    helper.SetChannelAttribute("Fading", StringValue("none"));
    Build();
    watch.RefuseUnused();
    BOOST_TEST(test::Has(Take(), "Fading has no effect, as this program sets it itself"));
}

BOOST_AUTO_TEST_CASE(AnAttributeThatIsSwitchedOffIsNotedOnce)
{
    Give("mmimo::PowerModel::DeepSleepPowerW", "1");
    helper.SetAllocator("ns3::mmimo::LoadAllocator");
    Build();
    watch.RefuseUnused();
    BOOST_TEST(test::Has(Take(), "DeepSleepPowerW has no effect, as DeepSleep is false"));
    BOOST_TEST(watch.TakeUnused().empty());
}

BOOST_AUTO_TEST_CASE(ASwitchCountsAsTheObjectHasIt)
{
    Give("mmimo::PowerModel::DeepSleepPowerW", "1");
    helper.SetAllocator("ns3::mmimo::LoadAllocator");
    Build();
    Config::Set("/NodeList/0/DeviceList/0/PowerModel/DeepSleep", BooleanValue(true));
    BOOST_TEST(watch.TakeUnused().empty());
}

BOOST_AUTO_TEST_CASE(AStationsOwnSleepUsesTheSleepStates)
{
    Give("mmimo::PowerModel::LightSleep", "true");
    helper.SetStationAttribute("Sleep", StringValue("light"));
    Build();
    BOOST_TEST(watch.TakeUnused().empty());
}

BOOST_AUTO_TEST_CASE(OtherModulesAttributesAreOnlyListed)
{
    Give("RandomWalk2dMobilityModel::Distance", "7");
    Build();
    watch.RefuseUnused();
    BOOST_TEST(watch.TakeUnused().count("ns3::RandomWalk2dMobilityModel::Distance") == 1U);
}

BOOST_AUTO_TEST_SUITE_END()
