// SPDX-License-Identifier: GPL-2.0-only

#include "../fresh-simulator.h"
#include "../notes.h"
#include "../scratch-file.h"

#include "ns3/mmimo-power-schedule.h"
#include "ns3/mmimo-table.h"

#include <array>
#include <ctime>
#include <optional>
#include <random>

using namespace ns3;
using namespace ns3::mmimo;
using namespace std::string_literals;
using test::CheckRefused;
using test::Has;
using test::ScratchFile;

namespace
{

/// The seconds and the watts of each step, in turn.
using Steps = std::vector<double>;

const Steps HOURS{0, 0, 3600, 75, 7200, 250};

const std::string PVGIS = "Latitude (decimal degrees):\t45.000\r\n"
                          "Radiation database:\tPVGIS-SARAH2\r\n\r\n\r\n"
                          "Slope: 35 deg. \r\n"
                          "Nominal power of the PV system (c-Si) (kWp):\t0.4\r\n"
                          "System losses (%):\t14.0\r\n"
                          "time,P,G(i),H_sun,T2m,WS10m,Int\r\n"
                          "20161231:2310,0.0,0.0,0.0,2.04,1.5,0.0\r\n"
                          "20170101:0010,75.0,210.5,11.5,-1.5,1.4,0.0\r\n"
                          "20170101:0110,250.0,700.25,30.1,3.0,1.0,0.0\r\n\r\n"
                          "P: PV system power (W)\r\n"
                          "G(i): Global irradiance on the inclined plane (W/m2)\r\n"
                          "T2m: 2-m air temperature (degree Celsius)\r\n"
                          "Int: 1 means solar radiation values are reconstructed\r\n\r\n\r\n"
                          "PVGIS (c) European Union, 2001-2024";

const std::string PVWATTS =
    R"x("PVWatts: Hourly PV Performance Data"
"Requested Location:","a town, far away"
"Lat (deg N):","39.73"
"DC System Size (kW):","0.4"
"Capacity Factor (%)","18.9"
"","",""
"Month","Day","Hour","Beam Irradiance (W/m^2)","DC Array Output (W)","AC System Output (W)"
"2","28","23","0","0","0"
"3","1","0","300","80.125","75"
"3","1","1","900","262.5","250"
"Totals"," "," ","1200","342.625","325"
)x";

const std::string NINJA = "\"# Solar PV (Point API) - 45.000, 8.000 - Version: 1.3\"\n"
                          "\"# Units: time in UTC, local_time in Europe/Rome, electricity in kW, "
                          "irradiance_direct in kW/m2\"\n"
                          "# {\"params\": {\"lat\": 45.0, \"capacity\": \"0.4\"}}\n"
                          "time,local_time,electricity,irradiance_direct\n"
                          "2019-10-27 00:00,2019-10-27 02:00,0.0,0.0\n"
                          "2019-10-27 01:00,2019-10-27 02:00,0.075,0.2\n"
                          "2019-10-27 02:00,2019-10-27 03:00,0.25,0.7\n";

const std::string PVLIB = ",p_mp,v_mp,p_ac\n"
                          "2020-11-01 00:00:00-06:00,0,0,-0.02\n"
                          "2020-11-01 01:00:00-06:00,80,31.5,75.0\n"
                          "2020-11-01 01:00:00-07:00,260,32.5,250.0\n";

Steps
List(const PowerSchedule& schedule)
{
    Steps steps;
    for (Time time; time != Time::Max(); time = schedule.GetNextStep(time))
    {
        steps.insert(steps.end(), {time.GetSeconds(), schedule.GetPowerW(time)});
    }
    return steps;
}

Steps
Load(const std::string& bytes, ScheduleFile settings = {})
{
    const ScratchFile file(bytes);
    settings.path = file.GetPath();
    return List(PowerSchedule::Load(settings));
}

void
Check(const std::string& bytes, const Steps& expected, const ScheduleFile& settings = {})
{
    BOOST_TEST_CONTEXT(bytes.substr(0, 500))
    {
        try
        {
            const Steps steps = Load(bytes, settings);
            BOOST_TEST(steps == expected,
                       boost::test_tools::tolerance(1e-12) << boost::test_tools::per_element());
        }
        catch (const std::invalid_argument& error)
        {
            BOOST_ERROR(error.what());
        }
    }
}

void
CheckBad(const std::string& bytes,
         std::initializer_list<std::string> words,
         const ScheduleFile& settings = {})
{
    BOOST_TEST_CONTEXT(bytes)
    {
        CheckRefused([&] { Load(bytes, settings); }, words);
    }
}

ScheduleFile
With(std::string ScheduleFile::*part, const std::string& value)
{
    ScheduleFile file;
    file.*part = value;
    return file;
}

/// The powers of HOURS at three times.
std::string
At(const std::array<std::string, 3>& times, const std::string& header = "time;power_w")
{
    return header + '\n' + times[0] + ";0\n" + times[1] + ";75\n" + times[2] + ";250\n";
}

/// By the C library, whose calendar is independent of the reader's.
std::string
Format(std::time_t time, const std::string& format)
{
    std::tm parts{};
    std::array<char, 64> text{};
    return {text.data(),
            std::strftime(text.data(), text.size(), format.c_str(), gmtime_r(&time, &parts))};
}

/// With a few bytes changed, or a piece moved, repeated or cut.
std::string
Damage(std::string bytes, std::mt19937& random)
{
    const std::string alphabet = "0123459.,;:/+-\t \n\"#eTZPW()\0\xFF"s;
    for (size_t edits = 1 + random() % 4; edits > 0 && !bytes.empty(); --edits)
    {
        const size_t at = random() % bytes.size();
        const size_t from = random() % bytes.size();
        const std::string piece = bytes.substr(from, random() % 40);
        const size_t kind = random() % 4;
        const size_t removed = random() % (kind == 0 ? 30 : 2);
        bytes.replace(at,
                      removed,
                      kind < 2 ? piece.substr(0, 40 * kind)
                               : std::string(1, alphabet[random() % alphabet.size()]));
    }
    return bytes;
}

/// The steps in a plain table of time_s and power_w, if the bytes are one.
std::optional<Steps>
ReadPlain(const std::string& path)
{
    try
    {
        Table table(path);
        table.AssumeColumns({"time_s", "power_w"});
        PowerSchedule schedule;
        for (size_t row = 0; row < table.GetRowCount(); ++row)
        {
            schedule.Add(table.GetNumber(row, "time_s"), table.GetNumber(row, "power_w"));
        }
        return List(schedule);
    }
    catch (const std::invalid_argument&)
    {
        return std::nullopt;
    }
}

struct Fixture : test::FreshSimulator, test::Notes
{
};

constexpr int TRIALS = 1500;

} // namespace

BOOST_FIXTURE_TEST_SUITE(ScheduleFiles, Fixture)

BOOST_AUTO_TEST_CASE(TheExportsOfFourSolarToolsLoadAsTheyAre)
{
    for (const std::string& bytes : {PVGIS, PVWATTS, NINJA, PVLIB})
    {
        Check(bytes, HOURS);
    }
    Check(PVGIS.substr(0, PVGIS.find("P: ")), HOURS);
    BOOST_TEST(Take() == "");
}

BOOST_AUTO_TEST_CASE(EverySpellingOfATimeGivesTheSameSteps)
{
    for (const std::array<std::string, 3>& times : std::vector<std::array<std::string, 3>>{
             {"2020-02-29T23:00:00Z", "2020-03-01T00:00:00Z", "2020-03-01T01:00:00.000Z"},
             {"31/12/2021 23:00", "01/01/2022 00:00", "01/01/2022 01:00"},
             {"1/2/21 11:00 PM", "1/3/21 12:00 AM", "1/3/21 1:00 AM"},
             {"1/2/21 11:00 am", "1/2/21 12:00 p.m.", "1/2/21 1 pm"},
             {"01.02.2021 23:00", "01.02.2021 24:00", "02.02.2021 01:00"},
             {"Mon, Jun 21, 2021 06:00", "21-Jun-21 07:00", "21 June 2021 8:00 AM"},
             {"202106210600", "202106210700", "202106210800"},
             {"1624255200", "1624258800", "1624262400"},
             {"1624255200000", "1624258800000", "1624262400000"},
             {"44368.9583333", "44369", "44369.0416667"},
             {"23:30", "00:30", "01:30"},
             {"2021-03-28 01:00 CET", "2021-03-28 03:00 CEST", "2021-03-28 04:00 CEST"},
         })
    {
        Check(At(times), HOURS);
    }
    Check(At({"0", "1", "2"}, "Hour;Power (W)"), HOURS);
    Check(At({"0", "60", "120"}, "time_min;power_w"), HOURS);
    Check(At({"6/21/2021;6:00", "6/21/2021;7:00", "6/21/2021;8:00"}, "Date;Time;P (W)"), HOURS);
    Check(At({"2021;6;21;6;30", "2021;6;21;7;30", "2021;6;21;8;30"},
             "Year;Month;Day;Hour;Minute;P [W]"),
          HOURS);
    Check(At({"2021-06-21 06:00", "2021-06-21 07:00", "2021-06-21 08:00"}, ""), HOURS);
    Check(At({"44368;23:00", "44369;00:00", "44369;01:00"}, "Date;Time;power_w"), HOURS);
    Check(At({"44368.9583333", "44369", "44369.0416667"}, "Time (UTC);power_w"), HOURS);
    Check("p_ac,\n0,2021-06-21T06:00\n75,2021-06-21T07:00\n250,2021-06-21T08:00\n", HOURS);
    Check(At({"6;0", "6;15", "7;0"}, "Hour;Minute;power_w"), {0, 0, 900, 75, 3600, 250});
}

BOOST_AUTO_TEST_CASE(AUnitMayStandInTheHeaderUnderItOrInProse)
{
    for (const char* header : {"time_h,power_kw",
                               "Time (h),PV output [kW]",
                               "time,power\nh,kW",
                               "time,power\n[h],[kW]\n---,---",
                               "# power in kW\ntime_h,power",
                               "Units: kW\ntime_h,output"})
    {
        Check(header + "\n0,0\n1,0.075\n2,0.25\n"s, HOURS);
    }
    Check("Time (s.),Power ('W')\n0,5\n", {0, 5});
    Check("time_s,P (mW),T (C)\n0,5,20\n", {0, 0.005});
    Check("time_s,P (MW),T (C)\n0,5,20\n", {0, 5e6});
    CheckBad("time_s,power_w\ns,kW\n0,1\n", {"line 2", "contradicts"});
}

BOOST_AUTO_TEST_CASE(SummerTimeWithNoOffsetsIsTakenOutAndNoted)
{
    Check(At({"28.03.2021 00:00", "28.03.2021 01:00", "28.03.2021 03:00"}), HOURS);
    BOOST_TEST(Has(Take(), "line 4 is taken for a change of summer time"));
    Check("11/7/2021 1:00,1\n11/7/2021 1:30,2\n11/7/2021 1:00,3\n11/7/2021 1:30,4\n",
          {0, 1, 1800, 2, 3600, 3, 5400, 4});
    BOOST_TEST(Has(Take(), "line 3"));
    // No clock changes on a Saturday, so there a row is missing.
    Check(At({"27.03.2021 00:00", "27.03.2021 01:00", "27.03.2021 03:00"}),
          {0, 0, 3600, 75, 10800, 250});
    BOOST_TEST(Has(Take(), "missing after line 3, whose 75 W hold for 2 h"));
}

BOOST_AUTO_TEST_CASE(ATypicalYearIsJoinedAtItsSeams)
{
    Check(At({"20070131:2300", "20150201:0000", "20150201:0100"}), HOURS);
    Check(At({"20120228:2300", "20060301:0000", "20060301:0100"}), HOURS);
    Check(At({"01/31/1988;23:00", "01/31/1988;24:00", "02/01/1977;01:00"}, "Date;Time;P (W)"),
          HOURS);
    Check(At({"20070131:2300", "20150201:0000", "20150201:0100"}),
          {0, 75, 1800, 250},
          With(&ScheduleFile::start, "2024-02-01T00:30"));
}

BOOST_AUTO_TEST_CASE(WhatIsOpenIsRefusedWithTheSettingThatSettlesIt)
{
    const std::string roofs = "time_s,East (W),West (kW)\n0,5,7\n";
    CheckBad(roofs, {"line 1", "East", "West", "Column"});
    Check(roofs, {0, 7000}, With(&ScheduleFile::column, "west"));
    CheckBad(roofs, {"Column", "North", "East"}, With(&ScheduleFile::column, "North"));

    const std::string bare = "time_s,power\n0,5\n";
    CheckBad(bare, {"line 1", "Unit"});
    Check(bare, {0, 5000}, With(&ScheduleFile::unit, "kW"));
    CheckBad(bare, {"Unit", "hp"}, With(&ScheduleFile::unit, "hp"));
    CheckBad("time_s,yield (kWh)\n0,5\n", {"energy", "Unit"});
    CheckBad("time_s,GHI (W/m2)\n0,5\n", {"W/m2", "Unit"});
    Check("time_s,power_w\n0,5\n", {0, 5000}, With(&ScheduleFile::unit, "kW"));
    BOOST_TEST(Has(Take(), "as Unit says"));

    const std::string days = "date,power_w\n01/02/2021,5\n01/03/2021,7\n";
    CheckBad(days, {"line 2", "DateOrder"});
    Check(days, {0, 5, 86400, 7}, With(&ScheduleFile::dateOrder, "mdy"));
    Check(days, {0, 5, 28 * 86400, 7}, With(&ScheduleFile::dateOrder, "dmy"));
    Check(days, {0, 5, 86400, 7}, With(&ScheduleFile::start, "2021-01-02"));
    Check("Date (mm/dd/yyyy)" + days.substr(4), {0, 5, 86400, 7});
    CheckBad(days, {"DateOrder", "us"}, With(&ScheduleFile::dateOrder, "us"));
}

BOOST_AUTO_TEST_CASE(StartChoosesTimeZero)
{
    const auto start = [](const char* text) { return With(&ScheduleFile::start, text); };
    Check(PVGIS, {0, 75, 600, 250}, start("2017-01-01 01:00"));
    Check(PVGIS, {0, 250}, start("01:10"));
    Check(PVWATTS, {0, 75, 3600, 250}, start("Mar 1"));
    Check(PVLIB, {0, 75, 1800, 250}, start("2020-11-01T07:30Z"));
    CheckBad(PVGIS, {"Start", "never shows"}, start("2018-01-01"));
    CheckBad(PVGIS, {"Start", "never shows"}, start("2016-12-31"));
    CheckBad(PVGIS, {"from 2016-12-31 23:10 to 2017-01-01 01:10"}, start("2018-01-01"));
    CheckBad(PVWATTS, {"from Feb 28 23:00 to Mar 1 01:00"}, start("Jun 21"));
    CheckBad("time,power_w\n06:00,1\n06:10:30,2\n", {"from 06:00 to 06:10:30"}, start("12:00"));
    CheckBad("time,power_w\n01/02/2021 23:00,1\n01/03/2021 00:00,2\n",
             {"from 2021-01-02 23:00 to 2021-01-03 00:00"},
             start("2022-01-01"));
    CheckBad(PVGIS, {"Start", "noon"}, start("noon"));
    CheckBad("0,5\n", {"Start", "no dates"}, start("2018-01-01"));
}

BOOST_AUTO_TEST_CASE(FaultyRowsAreRefusedAndNeverSkipped)
{
    const std::string head = "time,power_w\n2021-06-21 06:00,100\n";
    CheckBad(head + "2021-06-21 05:00,5\n", {"line 3", "time goes back"});
    CheckBad(head + "2021-06-31 07:00,5\n", {"line 3", "no such date"});
    CheckBad(head + "2021-06-21 06:00,5\n", {"line 3", "row before"});
    CheckBad(head + "2021-06-21 07:00Z,5\n", {"line 3", "offset"});
    CheckBad(head + "2021-06-21 07:00,\n", {"line 3", "missing"});
    CheckBad(head + "2021-06-21 07:00,NaN\n", {"line 3", "NaN"});
    CheckBad(head + "2021-06-2", {"line 3"});
    CheckBad(head + "2021-06-21 07:00,-30\n", {"line 3", "negative"});
    CheckBad(head + "logger off\n2021-06-21 07:00,5\n", {"line 3", "logger off"});
    CheckBad("Date;Time;power_w\n21 juin 2021;23:00;1\n25 juin 2021;01:00;2\n", {"line 2", "juin"});
}

BOOST_AUTO_TEST_CASE(ARemarkDoesNotMakeARowATotalOrALegend)
{
    Check("note,time_s,power_w\nTotal outage,0,0\nmean load,3600,75\nback to the grid,7200,250\n",
          HOURS);
    Check("note,time_s,power_w\nTotal outage,0,0\nTotal,,0\n", {0, 0});
}

BOOST_AUTO_TEST_CASE(RandomSeriesComeBackFromEveryFormat)
{
    const std::vector<std::string> dates{"%Y-%m-%d",
                                         "%d/%m/%Y",
                                         "%m/%d/%Y",
                                         "%m/%d/%y",
                                         "%d/%m/%y",
                                         "%d.%m.%y",
                                         "%d-%b-%Y",
                                         "%a %B %d %Y"};
    const std::vector<std::string> clocks{"%H:%M", "%H:%M:%S", "%I:%M %p", "%H:%M:%S+05:30"};
    std::mt19937 random(1);
    for (int trial = 0; trial < TRIALS / 5; ++trial)
    {
        const char delimiter = ",;\t"[random() % 3];
        const bool split = random() % 2 == 0;
        std::string format = dates[random() % dates.size()] + (split ? delimiter : ' ');
        format += clocks[random() % clocks.size()];
        const std::time_t stepS = std::array{60, 900, 3600, 6 * 3600}.at(random() % 4);
        const auto firstS = static_cast<std::time_t>(60 * (10000000 + random() % 25000000));
        std::string bytes = (split ? "Date"s + delimiter : "") + "Time" + delimiter + "P (kW)\n";
        Steps expected;
        for (std::time_t row = 0, rows = 1 + trial % 60; row < rows; ++row)
        {
            const size_t kilowatts = random() % 100;
            bytes += Format(firstS + row * stepS, format) + delimiter;
            bytes += std::to_string(kilowatts) + '\n';
            expected.push_back(static_cast<double>(row * stepS));
            expected.push_back(1e3 * static_cast<double>(kilowatts));
        }
        Check(bytes, expected);
    }
}

BOOST_AUTO_TEST_CASE(AYearOfMinutesLoadsThroughBothChangesOfTheClock)
{
    constexpr std::time_t NEW_YEAR = 1609459200;
    constexpr std::time_t SPRING = 1616893200; // Britain's changes of 2021
    constexpr std::time_t AUTUMN = 1635642000;
    constexpr int MINUTES = 365 * 1440;
    std::string bytes = "time,irradiance,power_w\n";
    for (std::time_t minute = 0; minute < MINUTES; ++minute)
    {
        const std::time_t time = NEW_YEAR + 60 * minute;
        bytes += Format(time + (time >= SPRING && time < AUTUMN ? 3600 : 0), "%d/%m/%Y %H:%M:%S,");
        bytes += "1000.0625," + std::to_string(minute) + '\n';
    }
    BOOST_TEST(bytes.size() > size_t{18} << 20);
    const Steps steps = Load(bytes);
    BOOST_REQUIRE(steps.size() == size_t{2} * MINUTES);
    size_t wrong = 0;
    for (size_t i = 0; i < steps.size(); i += 2)
    {
        wrong += steps[i] == 60 * steps[i + 1] ? 0 : 1;
    }
    BOOST_TEST(wrong == 0U);
}

BOOST_AUTO_TEST_CASE(DamagedExportsGiveAScheduleOrAPrintableRefusal)
{
    const std::array seeds{PVGIS,
                           PVWATTS,
                           NINJA,
                           PVLIB,
                           At({"1/2/21 11:00 PM", "1/3/21 12:00 AM", "Jan 3, 2021 1:00 AM"}),
                           At({"1624255200", "1624258800", "1624262400"}, "time;P\ns;kW")};
    std::mt19937 random(1);
    int loaded = 0;
    for (int trial = 0; trial < TRIALS; ++trial)
    {
        const std::string bytes = Damage(seeds.at(trial % seeds.size()), random);
        BOOST_TEST_INFO(bytes);
        try
        {
            const Steps steps = Load(bytes);
            BOOST_TEST(std::all_of(steps.begin(), steps.end(), [](double value) {
                return value >= 0 && value <= 1e9;
            }));
            ++loaded;
        }
        catch (const std::invalid_argument& error)
        {
            const std::string message = error.what();
            BOOST_TEST(
                (Has(message, ".csv") &&
                 std::all_of(message.begin(), message.end(), [](char c) { return c >= ' '; })),
                message);
        }
    }
    BOOST_TEST(loaded > TRIALS / 10);
}

BOOST_AUTO_TEST_CASE(APlainTableReadsAsItDoesWithNoKnowledgeOfDates)
{
    const std::array<std::string, 5> seeds{
        "time_s,power_w\n0,100\n1.5,60.5\n20,5\n",
        "Site 4\n0 100\n1,5 60,5 # less\n",
        "# power_w,time_s\n100,0\n60.5,1.5\n",
        "Supply;2024\nnote;Time (s);Power (W)\nsum;0;100\non the old battery;1,5;60,5\n",
        "time_s\tpower_w\tdate\n0\t100\t2021-06-21\n90\t5\t2021-06-22\n"};
    std::mt19937 random(1);
    int compared = 0;
    for (int trial = 0; trial < TRIALS; ++trial)
    {
        const std::string bytes = Damage(seeds.at(trial % seeds.size()), random);
        if (const std::optional<Steps> plain = ReadPlain(ScratchFile(bytes).GetPath()))
        {
            Check(bytes, *plain);
            ++compared;
        }
    }
    BOOST_TEST(compared > TRIALS / 20);
}

BOOST_AUTO_TEST_SUITE_END()
