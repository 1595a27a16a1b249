// SPDX-License-Identifier: GPL-2.0-only

#include "fresh-simulator.h"
#include "model/internal/mmimo-attributes.h"

#include "ns3/mmimo-network-helper.h"
#include "ns3/mmimo-scheduled-supply.h"
#include "ns3/mmimo-types.h"
#include "ns3/mobility-helper.h"

#include <cmath>

using namespace ns3;
using namespace ns3::mmimo;
using test::CheckRefused;

BOOST_AUTO_TEST_SUITE(Attributes)

BOOST_AUTO_TEST_CASE(BadValuesAreRefusedWithNameValueAndRange)
{
    const auto real = MakeRealChecker("PowerW", 0, 5);
    CheckRefused([&] { real->CreateValidValue(DoubleValue(7)); }, {"PowerW", "7", "0 to 5"});
    CheckRefused([&] { real->CreateValidValue(DoubleValue(NAN)); }, {"PowerW", "nan"});
    CheckRefused([&] { real->CreateValidValue(UintegerValue(1)); }, {"PowerW", "DoubleValue"});
    for (const char* text : {"nan", "inf", "", "1,5", "2W", "0x1", "1e999", "6"})
    {
        CheckRefused([&] { real->CreateValidValue(StringValue(text)); }, {"PowerW", "0 to 5"});
    }
    const auto count = MakeCountChecker("Antennas", 1, 9);
    for (const char* text : {"-1", "0", "2.5", "4294967297", "99999999999999999999999"})
    {
        CheckRefused([&] { count->CreateValidValue(StringValue(text)); }, {"Antennas", "1 to 9"});
    }
    const auto duration = MakeDurationChecker("Interval", 1e-6, 1);
    for (const char* text : {"0s", "-1ms", "1 week", "nan", "1e30s"})
    {
        CheckRefused([&] { duration->CreateValidValue(StringValue(text)); }, {"Interval"});
    }
    const auto choice =
        Create<ChoiceChecker<LinkType>>("Link", std::vector<std::string>{"shannon", "nr"});
    CheckRefused([&] { choice->CreateValidValue(StringValue("lte")); }, {"lte", "shannon|nr"});
}

BOOST_AUTO_TEST_CASE(TextIsConverted)
{
    const auto real = MakeRealChecker("PowerW", 0, 5)->CreateValidValue(StringValue("2.5e-1"));
    BOOST_TEST(DynamicCast<DoubleValue>(real)->Get() == 0.25);
    const auto time =
        MakeDurationChecker("Interval", 1e-6, 1)->CreateValidValue(StringValue("1us"));
    BOOST_TEST(DynamicCast<TimeValue>(time)->Get().GetNanoSeconds() == 1000);
}

BOOST_FIXTURE_TEST_CASE(FailSafeSettersReturnFalseAndPlainOnesSayWhy, test::FreshSimulator)
{
    const NodeContainer node(1);
    MobilityHelper().Install(node);
    const Ptr<NetDevice> station = NetworkHelper().InstallBaseStations(node).Get(0);
    BOOST_TEST(!station->SetMtu(10));
    BOOST_TEST(station->GetMtu() == 1500);

    for (const auto& bad :
         std::vector<std::pair<std::string, std::string>>{{"Streams", "0"},
                                                          {"Streams", "many"},
                                                          {"DownlinkShare", "x"},
                                                          {"Interval", "1 week"},
                                                          {"Link", "lte"},
                                                          {"Allocator", "ns3::Node"},
                                                          {"Allocator", "none"}})
    {
        const std::string& name = bad.first;
        const StringValue value(bad.second);
        const std::string path =
            "/NodeList/0/DeviceList/0/$ns3::mmimo::BaseStationNetDevice/" + name;
        const std::string fullName = "ns3::mmimo::BaseStationNetDevice::" + name;
        BOOST_TEST(!station->SetAttributeFailSafe(name, value));
        BOOST_TEST(!Config::SetDefaultFailSafe(fullName, value));
        BOOST_TEST(!Config::SetFailSafe(path, value));
        CheckRefused([&] { station->SetAttribute(name, value); }, {name});
        CheckRefused([&] { Config::SetDefault(fullName, value); }, {name});
        CheckRefused([&] { Config::Set(path, value); }, {name});
    }
    BOOST_TEST(
        !station->SetAttributeFailSafe("Allocator",
                                       StringValue("ns3::mmimo::DualAllocator[MaxIterations=0]")));

    // This one is refused by its setter, not by its checker.
    const auto supply = CreateObject<ScheduledSupply>();
    BOOST_TEST(!supply->SetAttributeFailSafe("File", StringValue("absent.csv")));
    CheckRefused([&] { supply->SetAttribute("File", StringValue("absent.csv")); }, {"absent.csv"});

    bool accepted = true;
    Simulator::ScheduleNow([&] {
        accepted = station->SetMtu(10);
        Simulator::Stop();
    });
    Simulator::Run();
    BOOST_TEST(!accepted);
}

BOOST_FIXTURE_TEST_CASE(AnEnumValueWorksAsAStringDoes, test::FreshSimulator)
{
    const auto valueOf = [](Precoder precoder) {
        return EnumValueOf<Precoder>(
            static_cast<decltype(EnumValueOf<Precoder>().Get())>(precoder));
    };
    const std::string name = "ns3::mmimo::BaseStationNetDevice::Precoder";
    Config::SetDefault(name, valueOf(Precoder::ZF));
    const auto station = CreateObject<BaseStationNetDevice>();
    StringValue word;
    station->GetAttribute("Precoder", word);
    BOOST_TEST(word.Get() == "zf");

    station->SetAttribute("Precoder", valueOf(Precoder::RZF));
    EnumValueOf<Precoder> number;
    station->GetAttribute("Precoder", number);
    BOOST_TEST((static_cast<Precoder>(number.Get()) == Precoder::RZF));

    TypeId::AttributeInformation info;
    BaseStationNetDevice::GetTypeId().LookupAttributeByName("Precoder", &info);
    BOOST_TEST(info.initialValue->SerializeToString(info.checker) == "zf");
    station->Dispose();
}

BOOST_AUTO_TEST_SUITE_END()
