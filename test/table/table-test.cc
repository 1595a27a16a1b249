// SPDX-License-Identifier: GPL-2.0-only

#include "../fresh-simulator.h"
#include "../scratch-file.h"

#include "ns3/mmimo-table.h"

#include <random>

using namespace ns3::mmimo;
using namespace std::string_literals;
using test::CheckRefused;
using test::ScratchFile;

namespace
{

const std::string CLEAN = "time_s,power_w\n0,100\n1.5,60.5\n";
const std::vector<double> VALUES{0, 100, 1.5, 60.5};

std::vector<double>
ReadPath(const std::string& path)
{
    Table table(path);
    table.AssumeColumns({"time_s", "power_w"});
    std::vector<double> values;
    for (size_t row = 0; row < table.GetRowCount(); ++row)
    {
        values.push_back(table.GetNumber(row, "time_s"));
        values.push_back(table.GetNumber(row, "power_w"));
    }
    return values;
}

std::vector<double>
Read(const std::string& bytes)
{
    return ReadPath(ScratchFile(bytes).GetPath());
}

void
CheckBad(const std::string& bytes, const std::string& place, const std::string& cause)
{
    const ScratchFile file(bytes);
    CheckRefused([&] { ReadPath(file.GetPath()); }, {file.GetPath() + place, cause});
}

std::string
Widen(const std::u16string& text, size_t width, bool bigEndian)
{
    std::string bytes;
    for (const uint32_t code : text)
    {
        for (size_t i = 0; i < width; ++i)
        {
            bytes += static_cast<char>(code >> 8 * (bigEndian ? width - 1 - i : i));
        }
    }
    return bytes;
}

} // namespace

BOOST_AUTO_TEST_SUITE(Tables)

BOOST_AUTO_TEST_CASE(EveryFormGivesTheSameValues)
{
    for (const std::string& form : {
             CLEAN,
             "\xEF\xBB\xBFSite supply;\r\nTime_s;Power_W\r\n0;100\r\n;\r\n1,5;60,5\r\n"s,
             "# seconds\twatts\n0\t1e2\n1.5\t60.5"s,
             "0,100\r1.5,60.5\r"s,
             "0 100\n  1,5 \t 60,5  \n"s,
             "0,\t100\n+1.5 , 6.05E+01\n\n\n\x1A"s,
             "0\t,100\n1.5\t,60.5\n"s,
             "0,0 100,0\n1,5 60,5\n"s,
             "0\t100\n1,5\t60,5\n"s,
             "time_s,power_w\n------,-------\n0,100\n1.5,60.5\n"s,
             "0|100\n1.5|60.5\n"s,
             "sep=;\ntime_s;power_w\n0;100\n1.5;60.5\n"s,
             "Supply 2024\n0,100\n1.5,60.5\n"s,
             "Site 4, north; 5\" mast\nM\xFCnster\n\n"s + CLEAN,
             "Year,2024\n"s + CLEAN,
             "\"Time (s)\",\"Power [W]\"\n\"0\",\"100\"\n\"1,5\",\"60,5\"\n"s,
             "POWER_W,note,TIME_S\n100,\"a \"\"b\"\", c\",0\n60.5,,1.5\n"s,
             ",time_s,power_w,,\n7,0,100,,\n8,1.5,60.5,,\n"s,
             "# power_w,time_s\n100,0\n60.5,1.5\n"s,
             "0,100 # full, by day\n% note\n// note\n\"# a, b\",\n1.5,60.5,# less\n"s,
             "time_s,power_w\n0,\xC2\xA0"s + "100\n1.5\xC2\xA0,60.5\n",
         })
    {
        BOOST_TEST_CONTEXT(form)
        {
            BOOST_TEST(Read(form) == VALUES, boost::test_tools::per_element());
        }
    }
}

BOOST_AUTO_TEST_CASE(WideEncodingsAreDecoded)
{
    const std::u16string text =
        u"\u00D6l \U0001F50B\r\ntime_s\tpower_w\r\n0\t\u2212100\r\n1.5\t\u00A060.5\r\n";
    const std::vector<double> values{0, -100, 1.5, 60.5};
    for (const bool bigEndian : {false, true})
    {
        BOOST_TEST(Read(Widen(text, 2, bigEndian)) == values);
        BOOST_TEST(Read(Widen(u"\uFEFF" + text, 2, bigEndian)) == values);
        BOOST_TEST(Read(Widen(u"\uFEFF" + text, 4, bigEndian)) == values);
    }
    CheckBad(Widen(u"\uFEFF" + text, 2, false) + 'x', ":", "cut off");
}

BOOST_AUTO_TEST_CASE(AMarkBeforeThreeDigitsIsReadOnlyIfTheFileTellsWhatItIs)
{
    BOOST_TEST(Read("0,1.500\n")[1] == 1.5);
    BOOST_TEST(Read("0;1,500\n")[1] == 1.5);
    BOOST_TEST(Read("0;1.500\n0.5;2\n")[1] == 1.5);
    BOOST_TEST(Read("0\t1,500\n0,125\t2\n")[1] == 1.5);
    BOOST_TEST(Read("0;1.5000\n")[1] == 1.5);
    CheckBad("0;1.500\n", ", line 1:", "thousands");
    CheckBad("0\t1,500\n", ", line 1:", "thousands");
    CheckBad("0,\"1,500\"\n", ", line 1:", "thousands");
    CheckBad("0.5;2\n1;1,500\n", ", line 2:", "thousands");
    CheckBad("0,5\t2\n1\t1.500\n", ", line 2:", "thousands");
    CheckBad("0;1\n1;1.680,25\n", ", line 2:", "thousands separator");
}

BOOST_AUTO_TEST_CASE(FaultsAreRefusedWithFileLineAndCause)
{
    for (const char* field : {"nan", "-inf", "1e999", "5 W", "0x10", "--5", "1e", "n/a", "#N/A"})
    {
        CheckBad("# note\r\n\r\ntime_s,power_w\r\n0,"s + field, ", line 4:", field);
        CheckBad(field + ",5\n1,2\n"s, ", line 1:", field);
        CheckBad(CLEAN + field + ",5\n", ", line 4:", field);
    }
    CheckBad(CLEAN + "2\n", ", line 4:", "power_w is missing");
    CheckBad(CLEAN + ",5\n", ", line 4:", "time_s is missing");
    CheckBad(CLEAN + CLEAN, ", line 4:", "finite number");
    CheckBad(CLEAN + "2,5,60,5\n", ", line 4:", "4 fields");
    CheckBad(CLEAN + "2,\"5\n", ", line 4:", "quote");
    CheckBad("time_s,power_w\noops\n0,1\n", ", line 2:", "oops");
    CheckBad("0,100,5\n", ", line 1:", "2 columns");
    CheckBad("time_s\n0\n", ", line 2:", "power_w");
    CheckBad("time_s,power_kw\n0,1\n", ", line 1:", "power_w is missing");
    CheckBad("# time_s,power_kw\n0,1\n", ", line 2:", "power_w is missing");
    CheckBad("time_s,power_w\nms,kW\n0,1\n", ", line 2:", "\"ms\", \"kw\"");
    CheckBad("time_s,power_w,Power_W\n0,1,2\n", ", line 1:", "twice");
    CheckBad("time_s;power_w\n00:00;5\n", ", line 2:", "00:00");
    CheckBad("", ":", "no rows");
    CheckBad("time_s,power_w\n", ":", "no rows");
    CheckBad("PK\x03\x04\x14\x00\x06\x00workbook.xml"s, ":", "not text");
}

BOOST_AUTO_TEST_CASE(UnreadableAndHugeFilesAreRefused)
{
    const std::string folder = std::filesystem::temp_directory_path().string();
    CheckRefused([&] { ReadPath(folder); }, {folder, "cannot read"});
    CheckRefused([&] { ReadPath(folder + "/no/such.csv"); }, {"such.csv", "cannot read"});
    const ScratchFile huge(CLEAN);
    std::filesystem::resize_file(huge.GetPath(), Table::MAX_BYTES + 1);
    CheckRefused([&] { ReadPath(huge.GetPath()); }, {huge.GetPath(), "256 MiB"});
    CheckBad(std::string(Table::MAX_COLUMNS, ',') + CLEAN, ", line 1:", "4096 fields");
}

BOOST_AUTO_TEST_CASE(CallersGetTextNamesAndLines)
{
    const ScratchFile file(
        "Gains\n\nDeployment;Cell;Gain BS1 (dB)\n# north\nCitt\xC3\xA0;1\xA0;-6,5\n");
    const Table table(file.GetPath());
    const std::vector<std::string> names{"deployment", "cell", "gain_bs1_db"};
    BOOST_TEST(table.GetColumns() == names, boost::test_tools::per_element());
    BOOST_TEST(!table.HasColumn("user"));
    BOOST_TEST(table.GetText(0, "deployment") == "Citt\xC3\xA0");
    BOOST_TEST(table.GetNumber(0, "cell") == 1);
    BOOST_TEST(table.GetNumber(0, "gain_bs1_db") == -6.5);
    BOOST_TEST(table.GetLine(0) == 5U);
    CheckRefused([&] { table.RefuseRow(0, "too weak"); }, {file.GetPath() + ", line 5: too weak"});
}

BOOST_AUTO_TEST_CASE(DamagedFilesGiveFiniteNumbersOrAPrintableRefusal)
{
    const std::string alphabet = "019.,;\t \r\n\"#-e\0\xFF\xFE\xA0"s;
    std::mt19937 random(1);
    for (int trial = 0; trial < 2000; ++trial)
    {
        std::string bytes = CLEAN;
        for (int edit = 0; edit <= trial % 6; ++edit)
        {
            const size_t at = random() % bytes.size();
            const size_t removed = random() % 3;
            bytes.replace(at, removed, 1, alphabet[random() % alphabet.size()]);
        }
        try
        {
            for (const double value : Read(bytes))
            {
                BOOST_TEST(std::isfinite(value));
            }
        }
        catch (const std::invalid_argument& error)
        {
            const std::string message = error.what();
            const std::string cause = message.substr(message.find(".csv"));
            BOOST_TEST(std::all_of(cause.begin(), cause.end(), [](char c) { return c >= ' '; }));
        }
    }
}

BOOST_AUTO_TEST_SUITE_END()
