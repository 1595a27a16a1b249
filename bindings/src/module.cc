// SPDX-License-Identifier: GPL-2.0-only

// massive_mimo._core. It does not guard the one simulator: massive_mimo/_simulator.py does.

#include "../../helper/internal/mmimo-result-folder.h"
#include "../../model/internal/mmimo-check.h"
#include "simulation.h"

#include "ns3/mmimo-dual-solver.h"

#include <nanobind/nanobind.h>
#include <nanobind/ndarray.h>
#include <nanobind/stl/optional.h>
#include <nanobind/stl/pair.h>
#include <nanobind/stl/string.h>
#include <nanobind/stl/tuple.h>
#include <nanobind/stl/vector.h>

namespace ns3::mmimo::python
{
namespace
{

namespace nb = nanobind;

/// Texts are bytes, since a file's name need not be UTF-8.
using Keywords = std::vector<std::pair<nb::bytes, std::optional<nb::bytes>>>;

template <typename Number, size_t DIMENSIONS>
using Output = nb::ndarray<nb::numpy, Number, nb::ndim<DIMENSIONS>>;
template <int64_t... SHAPE>
using Input = nb::ndarray<const double, nb::shape<SHAPE...>, nb::c_contig, nb::device::cpu>;

Flags::Values
ToValues(const Keywords& keywords)
{
    const auto copy = [](const nb::bytes& text) { return std::string(text.c_str(), text.size()); };
    Flags::Values values;
    for (const auto& [name, text] : keywords)
    {
        values.emplace_back(copy(name), text ? std::optional(copy(*text)) : std::nullopt);
    }
    return values;
}

nb::str
Decode(const std::string& text)
{
    return nb::steal<nb::str>(PyUnicode_DecodeUTF8(text.data(),
                                                   static_cast<Py_ssize_t>(text.size()),
                                                   "backslashreplace"));
}

std::vector<nb::str>
Decode(const std::vector<std::string>& texts)
{
    std::vector<nb::str> decoded;
    decoded.reserve(texts.size());
    for (const std::string& text : texts)
    {
        decoded.push_back(Decode(text));
    }
    return decoded;
}

/// Returns the notes.
std::vector<nb::str>
Publish(const nb::bytes& draft, const nb::bytes& results)
{
    NoteCollector notes;
    PublishDraft(draft.c_str(), results.c_str());
    return Decode(notes.Take());
}

void
Translate(const std::exception_ptr& thrown, void* /*payload*/)
{
    try
    {
        std::rethrow_exception(thrown);
    }
    catch (const std::invalid_argument& error)
    {
        PyErr_SetObject(PyExc_ValueError, Decode(error.what()).ptr());
    }
    catch (
        const std::runtime_error& error) // the module throws these for files that it cannot write
    {
        PyErr_SetObject(PyExc_OSError, Decode(error.what()).ptr());
    }
}

template <typename Number, typename... Sizes>
Output<Number, sizeof...(Sizes)>
ToArray(std::vector<Number> numbers, Sizes... shape)
{
    auto* held = new std::vector<Number>(std::move(numbers));
    const nb::capsule owner(held, [](void* gone) noexcept {
        delete static_cast<std::vector<Number>*>(gone);
    });
    return {held->data(), {shape...}, owner};
}

/// A Simulation that can end before Python lets go of it.
class Handle
{
  public:
    Handle(const Keywords& keywords, std::optional<double> stepS)
        : m_simulation(std::make_unique<Simulation>(ToValues(keywords), stepS))
    {
    }

    Simulation* operator->() const
    {
        if (!m_simulation)
        {
            throw std::logic_error("The simulation was closed");
        }
        return m_simulation.get();
    }

    void Close()
    {
        m_simulation.reset();
    }

  private:
    std::unique_ptr<Simulation> m_simulation;
};

std::tuple<Output<float, 1>, Output<double, 2>, nb::typed<nb::dict, nb::str, nb::any>, bool>
Observe(const Handle& handle)
{
    const Step& step = handle->GetEpisode().GetStep();
    const size_t cells = handle->GetOptions().scenario.cells;
    const uint64_t packets = step.packetsLate + step.packetsInTime;
    nb::dict info;
    info["time_s"] = step.timeS;
    info["period_s"] = step.periodS;
    info["energy_j"] = step.energyJ;
    info["power_share"] = step.powerShare;
    info["packets_in_time"] = step.packetsInTime;
    info["packets_late"] = step.packetsLate;
    info["late_share"] =
        static_cast<double>(step.packetsLate) / std::max(1.0, static_cast<double>(packets));
    info["late_users"] = step.lateUsers;
    info["uncovered_users"] = step.uncoveredUsers;
    return {ToArray(step.observation, step.observation.size()),
            ToArray(step.cells, step.cells.size() / cells, cells),
            info,
            step.last};
}

/// The columns of a problem, with the paper's values.
std::vector<std::pair<std::string, double>>
GetPaper()
{
    const DualProblem paper;
    return {{"budget_w", paper.budgetW},
            {"static_w", paper.power.staticW},
            {"antenna_w", paper.power.antennaW},
            {"pa_efficiency", paper.power.paEfficiency},
            {"max_tx_w", paper.power.maxTxW},
            {"max_tx_per_antenna_w", paper.power.maxTxPerAntennaW},
            {"min_antennas", paper.power.minAntennas},
            {"max_antennas", paper.power.maxAntennas},
            {"bandwidth_hz", paper.bandwidthHz}};
}

uint32_t
ToCount(const char* name, double value)
{
    RequireRange(name, value, 1, MAX_ANTENNAS);
    if (value != std::floor(value))
    {
        Refuse(name, " is ", value, ", but must be a whole number");
    }
    return static_cast<uint32_t>(value);
}

Output<double, 2>
Solve(const Input<-1, 9>& problems, bool floor, double maxIterations)
{
    const uint32_t iterations = ToCount("max_iterations", maxIterations);
    std::vector<double> answers;
    for (size_t row = 0; row < problems.shape(0); ++row)
    {
        const double* const in = &problems(row, 0);
        const PowerProfile power{in[1],
                                 in[2],
                                 in[3],
                                 in[4],
                                 in[5],
                                 ToCount("min_antennas", in[6]),
                                 ToCount("max_antennas", in[7])};
        const DualIterate best =
            SolveDual({power, in[0], in[8]}, floor ? Rounding::FLOOR : Rounding::BEST, iterations);
        answers.insert(answers.end(),
                       {static_cast<double>(best.antennas),
                        best.txPowerW,
                        best.antennas > 0 ? power.ConsumedW(best.antennas, best.txPowerW) : 0,
                        best.lambda,
                        best.beta,
                        static_cast<double>(best.iteration),
                        best.dualityGapBpsHz});
    }
    return ToArray(std::move(answers), problems.shape(0), size_t{7});
}

void
Define(nb::module_& module)
{
    nb::register_exception_translator(&Translate);
    nb::set_leak_warnings(false); // a daemon thread may hold a simulation when Python ends
    module.attr("ACTIONS") = Episode::ACTIONS;
    module.def("feature_names", &Episode::GetFeatureNames);
    module.def("paper", &GetPaper);
    module.def("publish", &Publish, nb::arg("draft"), nb::arg("results"));
    module.def("solve", &Solve, nb::arg("problems"), nb::arg("floor"), nb::arg("max_iterations"));

    nb::class_<Handle>(module, "Simulation")
        .def(nb::init<const Keywords&, std::optional<double>>(),
             nb::arg("flags"),
             nb::arg("step_time").none())
        .def("cells", [](const Handle& handle) { return handle->GetOptions().scenario.cells; })
        .def("traffic", [](const Handle& handle) { return handle->GetOptions().scenario.traffic; })
        .def("controller", [](const Handle& handle) { return handle->GetOptions().controller; })
        .def(
            "advance",
            [](const Handle& handle) { return handle->Advance(); },
            nb::call_guard<nb::gil_scoped_release>())
        .def("observe", &Observe)
        .def(
            "act",
            [](const Handle& handle, const Input<-1>& action) {
                handle->GetEpisode().Act(action.data(), action.size());
            },
            nb::arg("action"))
        .def("summary", [](const Handle& handle) { return handle->GetSummary(); })
        .def("take_notes", [](const Handle& handle) { return Decode(handle->TakeNotes()); })
        .def("close", &Handle::Close);
}

} // namespace
} // namespace ns3::mmimo::python

NB_MODULE(_core, module)
{
    ns3::mmimo::python::Define(module);
}
