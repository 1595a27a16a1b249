// SPDX-License-Identifier: GPL-2.0-only

#include "fresh-simulator.h"
#include "model/internal/mmimo-attributes.h"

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
    const auto choice = MakeChoiceChecker("Link", {"shannon", "nr"});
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

BOOST_AUTO_TEST_SUITE_END()
