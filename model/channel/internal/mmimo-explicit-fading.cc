// SPDX-License-Identifier: GPL-2.0-only

#include "mmimo-explicit-fading.h"

#include "mmimo-beamformer.h"
#include "mmimo-estimator.h"

#include <cstring>
#include <unordered_map>

namespace ns3::mmimo
{
namespace
{

class ExplicitFading : public AgeingFading
{
  public:
    ExplicitFading(std::shared_ptr<ChannelSource> source, uint64_t key)
        : m_source(std::move(source)),
          m_estimator(*m_source, key)
    {
    }

    void GetGains(const BeamGroup& group,
                  uint32_t user,
                  Subcarriers subband,
                  std::vector<double>& gains) override
    {
        for (size_t k = 0; k < group.streams.size() && group.ageS == 0; ++k)
        {
            if (group.streams[k].user == user && group.streams[k].pilot.empty())
            {
                return GetExpectedGains(group, k, subband, gains);
            }
        }
        m_now.front().ageS = group.ageS;
        GetGainsAt(group, user, subband, m_now, gains);
    }

    void GetGainsAt(const BeamGroup& group,
                    uint32_t user,
                    Subcarriers subband,
                    const std::vector<Instant>& instants,
                    std::vector<double>& gains) override
    {
        Beams& beams = Find(group, subband);
        Heard& heard = beams.heard[user];
        if (heard.ageS != instants.front().ageS || heard.instants != instants.size())
        {
            m_station->bytes -= heard.gains.size() * sizeof(double);
            heard.ageS = instants.front().ageS;
            heard.instants = instants.size();
            heard.gains.clear();
        }
        const size_t size = instants.size() * group.streams.size();
        Recall(heard.gains, size, subband, gains, [&](uint32_t subcarrier, double* known) {
            for (const Instant& instant : instants)
            {
                Project(group, beams, {group.station, user, group.block, instant.ageS}, subcarrier);
                known = std::transform(m_amplitudes.begin(), m_amplitudes.end(), known, Power);
            }
        });
    }

    void GetInnovationGains(const BeamGroup& group,
                            uint32_t user,
                            Subcarriers subband,
                            std::vector<double>& gains) override
    {
        Beams& beams = Find(group, subband);
        Recall(beams.innovations[user],
               group.streams.size(),
               subband,
               gains,
               [&](uint32_t subcarrier, double* known) {
                   ComputeInnovation(group, beams, user, subcarrier, known);
               });
    }

    void GetExpectedGains(const BeamGroup& group,
                          size_t stream,
                          Subcarriers subband,
                          std::vector<double>& gains) override
    {
        const Stream& own = group.streams.at(stream);
        const double errorGain = GetMeanGain(own) * (1 - own.EstimateQuality(own.user));
        const size_t size = group.streams.size();
        Beams& beams = Find(group, subband);
        gains.resize(size * subband.count);
        for (uint32_t i = 0; i < subband.count; ++i)
        {
            const size_t at = Form(group, beams, subband.first + i) + stream;
            for (size_t k = 0; k < size; ++k)
            {
                gains[k * subband.count + i] = beams.gains[at + k * size] + errorGain;
            }
        }
    }

    void GetAmplitudes(const BeamGroup& group,
                       uint32_t user,
                       Subcarriers subband,
                       std::vector<std::complex<double>>& amplitudes) override
    {
        Beams& beams = Find(group, subband);
        amplitudes.resize(group.streams.size() * subband.count);
        for (uint32_t i = 0; i < subband.count; ++i)
        {
            Project(group,
                    beams,
                    {group.station, user, group.block, group.ageS},
                    subband.first + i);
            for (size_t k = 0; k < m_amplitudes.size(); ++k)
            {
                amplitudes[k * subband.count + i] = m_amplitudes[k];
            }
        }
    }

    void GetAntennaGains(const BeamGroup& group,
                         size_t stream,
                         Subcarriers subband,
                         std::vector<double>& gains) override
    {
        const size_t padded = kernels::Padded(group.antennas);
        m_estimates.resize(2 * padded);
        gains.resize(size_t{subband.count} * group.antennas);
        for (uint32_t i = 0; i < subband.count; ++i)
        {
            m_estimator.Estimate(group,
                                 group.streams.at(stream),
                                 subband.first + i,
                                 m_estimates.data());
            for (size_t a = 0; a < group.antennas; ++a)
            {
                gains[size_t{i} * group.antennas + a] =
                    Power({m_estimates[a], m_estimates[padded + a]});
            }
        }
    }

  private:
    static constexpr size_t CACHE_BYTES = size_t{256} << 20;
    static constexpr size_t ABSENT = SIZE_MAX;
    static constexpr double UNKNOWN = -1;

    /// What one user gets from each beam, by subcarrier and instant.
    struct Heard
    {
        double ageS{0}; ///< of the first instant
        size_t instants{0};
        std::vector<double> gains;
    };

    /// A group's beams, on those subcarriers where they have been asked for.
    struct Beams
    {
        std::vector<size_t> formedAt; ///< by subcarrier: the place in mixing and gains
        std::vector<std::complex<double>> mixing;
        std::vector<double> gains;
        std::vector<std::vector<float>> estimates; ///< by subcarrier
        std::unordered_map<uint32_t, Heard> heard;
        std::unordered_map<uint32_t, std::vector<double>> innovations; ///< by user
    };

    struct Station
    {
        uint64_t block{0};
        size_t bytes{0};
        std::unordered_map<uint64_t, Beams> groups;
    };

    static double Power(std::complex<double> z)
    {
        return z.real() * z.real() + z.imag() * z.imag();
    }

    static double GetMeanGain(const Stream& stream)
    {
        for (const PilotSource& source : stream.pilot)
        {
            if (source.user == stream.user)
            {
                return source.meanGain;
            }
        }
        return 1;
    }

    /// Stands for all that the beams depend on within a station's coherence block.
    static uint64_t Fingerprint(const BeamGroup& group)
    {
        const auto bits = [](double value) {
            uint64_t word = 0;
            std::memcpy(&word, &value, sizeof word);
            return word;
        };
        uint64_t key = DeriveKey(0, group.antennas, group.precoder);
        for (const Stream& stream : group.streams)
        {
            key = DeriveKey(key, stream.user, stream.pilot.size(), bits(stream.regularisation));
            for (const PilotSource& source : stream.pilot)
            {
                key = DeriveKey(key, source.user, bits(source.snr), bits(source.meanGain));
            }
        }
        return key;
    }

    /// Lengthens a part of the cache, and counts its memory.
    template <typename T>
    void Grow(std::vector<T>& values, size_t size, const T& fill = {})
    {
        if (size > values.size())
        {
            m_station->bytes += (size - values.size()) * sizeof(T);
            values.resize(size, fill);
        }
    }

    /// Gives so many gains for each subcarrier, and computes those that a cache still lacks.
    template <typename Compute>
    void Recall(std::vector<double>& cache,
                size_t size,
                Subcarriers subband,
                std::vector<double>& gains,
                Compute compute)
    {
        Grow(cache, subband.End() * size, UNKNOWN);
        gains.resize(size * subband.count);
        for (uint32_t i = 0; i < subband.count; ++i)
        {
            double* known = &cache[(subband.first + i) * size];
            if (*known == UNKNOWN)
            {
                compute(subband.first + i, known);
            }
            for (size_t k = 0; k < size; ++k)
            {
                gains[k * subband.count + i] = known[k];
            }
        }
    }

    Beams& Find(const BeamGroup& group, Subcarriers subband)
    {
        m_station = &m_stations[group.station];
        if (m_station->block != group.block || m_station->bytes > CACHE_BYTES / m_stations.size())
        {
            *m_station = {group.block, 0, {}};
        }
        Beams& beams = m_station->groups[Fingerprint(group)];
        Grow(beams.formedAt, subband.End(), ABSENT);
        return beams;
    }

    /// The estimates of all streams. They are kept only once they have been needed twice.
    const float* GetEstimates(const BeamGroup& group, Beams& beams, uint32_t subcarrier)
    {
        const size_t length = 2 * kernels::Padded(group.antennas);
        const size_t total = group.streams.size() * length;
        if (subcarrier < beams.estimates.size() && !beams.estimates[subcarrier].empty())
        {
            return beams.estimates[subcarrier].data();
        }
        m_estimates.resize(total);
        float* estimates = m_estimates.data();
        if (m_keepEstimates && m_station->bytes < CACHE_BYTES / m_stations.size() / 2)
        {
            Grow(beams.estimates, size_t{subcarrier} + 1);
            Grow(beams.estimates[subcarrier], total);
            estimates = beams.estimates[subcarrier].data();
        }
        for (size_t k = 0; k < group.streams.size(); ++k)
        {
            m_estimator.Estimate(group, group.streams[k], subcarrier, estimates + k * length);
        }
        return estimates;
    }

    /// Forms the beams of a subcarrier if that is still to do, and returns their place.
    size_t Form(const BeamGroup& group, Beams& beams, uint32_t subcarrier)
    {
        size_t& at = beams.formedAt[subcarrier];
        if (at != ABSENT)
        {
            return at;
        }
        const size_t size = group.streams.size();
        const size_t length = 2 * kernels::Padded(group.antennas);
        const float* estimates = GetEstimates(group, beams, subcarrier);
        m_products.resize(size * size);
        for (size_t k = 0; k < size; ++k)
        {
            std::complex<double>* column = &m_products[k * size + k];
            const float* from = estimates + k * length;
            kernels::InnerProducts(from, from, group.antennas, size - k, column);
            std::transform(column, column + (size - k), column, [](auto z) { return conj(z); });
        }
        at = beams.gains.size();
        Grow(beams.gains, at + size * size);
        Grow(beams.mixing, at + size * size);
        Beamformer::Get(group.precoder)
            .Form(group, m_products.data(), &beams.mixing[at], &beams.gains[at]);
        return at;
    }

    /// Leaves h^H w for each beam in m_amplitudes.
    void Project(const BeamGroup& group, Beams& beams, const LinkAt& link, uint32_t subcarrier)
    {
        m_keepEstimates = true;
        const size_t at = Form(group, beams, subcarrier);
        const float* estimates = GetEstimates(group, beams, subcarrier);
        m_channel.resize(2 * kernels::Padded(group.antennas));
        m_source->GetChannel(link, subcarrier, group.antennas, m_channel.data());
        m_amplitudes.assign(group.streams.size(), 0);
        AddAmplitudes(group, m_channel.data(), estimates, &beams.mixing[at], m_amplitudes.data());
    }

    /// Adds h^H w for a vector h and each of the beams that the estimates and their mixing make.
    void AddAmplitudes(const BeamGroup& group,
                       const float* vector,
                       const float* estimates,
                       const std::complex<double>* mixing,
                       std::complex<double>* amplitudes)
    {
        const size_t size = group.streams.size();
        m_products.resize(size);
        kernels::InnerProducts(vector, estimates, group.antennas, size, m_products.data());
        for (size_t k = 0; k < size; ++k)
        {
            for (size_t j = 0; j < size; ++j)
            {
                amplitudes[k] += m_products[j] * mixing[k * size + j];
            }
        }
    }

    /**
     * A beam's amplitude B is the sum of those of the clusters, b_n. Of each, its share P_n of B
     * turns into rho B as time passes. The rest is the innovation: terms that add up to 0 at first
     * and then drift apart. A gain of G would give them the power G (1 - the sum of P_n^2).
     */
    void ComputeInnovation(const BeamGroup& group,
                           Beams& beams,
                           uint32_t user,
                           uint32_t subcarrier,
                           double* gains)
    {
        m_keepEstimates = true;
        const size_t size = group.streams.size();
        const size_t at = Form(group, beams, subcarrier);
        const std::vector<double> shares =
            m_source->GetClusters({group.station, user, group.block, 0},
                                  subcarrier,
                                  group.antennas,
                                  m_channel);
        if (shares.empty())
        {
            for (size_t k = 0; k < size; ++k)
            {
                const bool formed = beams.gains[at + k * size + k] > 0;
                gains[k] = formed ? m_source->GetMeanGain(group.station, user) : 0;
            }
            return;
        }

        const float* estimates = GetEstimates(group, beams, subcarrier);
        const size_t length = m_channel.size() / shares.size();
        m_amplitudes.assign(shares.size() * size, 0);
        double spread = 1;
        for (size_t n = 0; n < shares.size(); ++n)
        {
            AddAmplitudes(group,
                          &m_channel[n * length],
                          estimates,
                          &beams.mixing[at],
                          &m_amplitudes[n * size]);
            spread -= shares[n] * shares[n];
        }
        for (size_t k = 0; k < size; ++k)
        {
            std::complex<double> whole;
            for (size_t n = 0; n < shares.size(); ++n)
            {
                whole += m_amplitudes[n * size + k];
            }
            double rest = 0;
            for (size_t n = 0; n < shares.size(); ++n)
            {
                rest += Power(m_amplitudes[n * size + k] - shares[n] * whole);
            }
            gains[k] = spread > 0 ? rest / spread : 0;
        }
    }

    std::shared_ptr<ChannelSource> m_source;
    ChannelEstimator m_estimator;
    std::unordered_map<uint32_t, Station> m_stations;
    Station* m_station{nullptr}; ///< that of the present call
    bool m_keepEstimates{false};
    std::vector<Instant> m_now{Instant{}};

    std::vector<float> m_channel;
    std::vector<float> m_estimates;
    std::vector<std::complex<double>> m_products;
    std::vector<std::complex<double>> m_amplitudes;
};

} // namespace

std::unique_ptr<AgeingFading>
CreateExplicitFading(std::shared_ptr<ChannelSource> source, uint64_t key)
{
    return std::make_unique<ExplicitFading>(std::move(source), key);
}

} // namespace ns3::mmimo
