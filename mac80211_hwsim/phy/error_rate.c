// SPDX-License-Identifier: GPL-2.0-only
/*
 * Bit error rates in white noise. For OFDM this is the union bound for hard
 * decisions, which Pei and Henderson checked against real radios ("Validation
 * of OFDM error rate model in ns-3", 2010). For DSSS it is the union bound on
 * each modulation's symbols.
 */
#include "phy/error_rate.h"

#include "util/array.h"

/* Above this no rate loses a frame, which saves most of the arithmetic. */
#define FLAWLESS_SINR 1000
/* 4 dB and -2 dB. Spreading lets a radio find DSSS below the noise. */
#define OFDM_DETECTION_SINR 2.512
#define DSSS_DETECTION_SINR 0.631
#define DSSS_BANDWIDTH_KHZ 22000.0
#define SPECTRUM_TERMS 10

/*
 * The convolutional code of 802.11 at one rate: the bit errors on all paths of
 * each weight, from the free distance up (Haccoun and Bégin, 1989).
 */
struct code {
	unsigned int data_bits;
	unsigned int free_distance;
	double errors[SPECTRUM_TERMS];
};

static const struct code one_half = {
	1, 10, { 36, 0, 211, 0, 1404, 0, 11633, 0, 77433, 0 }
};
static const struct code two_thirds = { 2,
					6,
					{ 3, 70, 285, 1276, 6160, 27128, 117019,
					  498860, 2103891, 8784123 } };
static const struct code three_quarters = { 3,
					    5,
					    { 42, 201, 1492, 10469, 62935,
					      379644, 2253373, 13073811,
					      75152755, 428005675 } };
static const struct code five_sixths = { 5,
					 4,
					 { 92, 528, 8694, 79453, 792114,
					   7375573, 67884974, 610875423,
					   5427275376, 47664215639 } };

struct modulation {
	uint32_t legacy_kbps;
	unsigned int bits;
	const struct code *code;
};

/* In the order of the MCS, and then the one that only 802.11a has. */
static const struct modulation modulations[] = {
	{ 6000, 1, &one_half },	       { 12000, 2, &one_half },
	{ 18000, 2, &three_quarters }, { 24000, 4, &one_half },
	{ 36000, 4, &three_quarters }, { 48000, 6, &two_thirds },
	{ 54000, 6, &three_quarters }, { 0, 6, &five_sixths },
	{ 9000, 1, &three_quarters },
};

static double gaussian_tail(double squared)
{
	return erfc(sqrt(squared / 2)) / 2;
}

static const struct modulation *modulation_of(struct phy_rate rate)
{
	if (rate.format == PHY_HT)
		return &modulations[rate.mcs % PHY_MCS_PER_STREAM];
	for (size_t i = 0; i < ARRAY_COUNT(modulations); i++)
		if (modulations[i].legacy_kbps == rate.kbps)
			return &modulations[i];
	return modulations;
}

/* Of BPSK, or of square QAM with Gray coding. */
static double uncoded_bit_errors(unsigned int bits, double sinr)
{
	double points = 1 << bits;

	if (bits == 1)
		return gaussian_tail(2 * sinr);
	return 4 * (1 - 1 / sqrt(points)) / bits *
	       gaussian_tail(3 * sinr / (points - 1));
}

static double ofdm_bit_errors(struct phy_rate rate, double sinr)
{
	const struct modulation *modulation = modulation_of(rate);
	const struct code *code = modulation->code;
	double uncoded = uncoded_bit_errors(modulation->bits, sinr);
	double bhattacharyya = sqrt(4 * uncoded * (1 - uncoded)), sum = 0;

	for (int i = SPECTRUM_TERMS; i--;)
		sum = sum * bhattacharyya + code->errors[i];
	return sum * pow(bhattacharyya, code->free_distance) /
	       (2 * code->data_bits);
}

static double dsss_bit_errors(struct phy_rate rate, double sinr)
{
	/* The energy of a bit over the density of the noise. */
	double energy = sinr * DSSS_BANDWIDTH_KHZ / rate.kbps;

	switch (rate.kbps) {
	case 1000:
		return exp(-energy) / 2;
	case 2000:
		return gaussian_tail(2 * (2 - M_SQRT2) * energy);
	case 5500:
		return (14 * gaussian_tail(4 * energy) +
			gaussian_tail(8 * energy)) /
		       4;
	default:
		return (24 * gaussian_tail(4 * energy) +
			16 * gaussian_tail(6 * energy) +
			174 * gaussian_tail(8 * energy)) /
		       8;
	}
}

double phy_detection_sinr(struct phy_rate rate)
{
	return rate.format == PHY_DSSS ? DSSS_DETECTION_SINR :
					 OFDM_DETECTION_SINR;
}

double phy_success(struct phy_rate rate, uint32_t bytes, double snr,
		   double interference)
{
	/* A wide channel lets in twice the noise, and two streams share the power. */
	double sinr = snr / (1 + rate.is_40_mhz + interference) /
		      (rate.mcs < PHY_MCS_PER_STREAM ? 1 : 2);
	double errors;

	if (sinr >= FLAWLESS_SINR)
		return 1;
	errors = rate.format == PHY_DSSS ? dsss_bit_errors(rate, sinr) :
					   ofdm_bit_errors(rate, sinr);
	if (errors >= 1)
		return 0;
	return exp(8.0 * (bytes + PHY_CHECKSUM_BYTES) * log1p(-errors));
}
