// SPDX-License-Identifier: GPL-2.0-only
/* Gives each node its radios, from [channels] and the channels of [radio]. */
#include <math.h>

#include "scenario/load/sections.h"
#include "util/array.h"
#include "util/text.h"

#define LAST_CHANNEL 165

/* Those on which hwsim's own regulatory domain lets a radio start a cell. */
static const unsigned int channels[] = { 1,  2,	  3,   4,   5,	6,  7,
					 8,  9,	  10,  11,  36, 40, 44,
					 48, 149, 153, 157, 161 };

static bool channel_is_allowed(const struct scenario_radio *radio,
			       unsigned int channel)
{
	bool is_5_ghz = channel_is_5_ghz(channel);

	if (is_5_ghz && radio_base_rate(radio, channel).format == PHY_DSSS)
		return false;
	return radio->standard != (is_5_ghz ? STANDARD_G : STANDARD_A);
}

int channels_check(const struct scenario_radio *radio, double channel,
		   struct error *error)
{
	char allowed[128] = "";

	for (size_t i = 0; i < ARRAY_COUNT(channels); i++) {
		if (!channel_is_allowed(radio, channels[i]))
			continue;
		if (channels[i] == channel)
			return 0;
		text_append(allowed, sizeof(allowed), *allowed ? ", %u" : "%u",
			    channels[i]);
	}
	return error_set(
		error,
		"radios of this standard and rate have no channel %g; choose from: %s",
		channel, allowed);
}

/* The medium models no leakage between channels, so they may not overlap in part. */
static int add_radio(struct loader *loader, unsigned int number, double wanted)
{
	const struct scenario_radio *radio = &loader->scenario->radio;
	struct scenario_node *node = &loader->scenario->nodes[number];
	unsigned int channel;

	if (channels_check(radio, wanted, loader->error))
		return -1;
	channel = (unsigned int)wanted;
	for (unsigned int other = 1; other <= LAST_CHANNEL; other++)
		if (loader->uses_channel[other] && other != channel &&
		    channels_overlap(other, channel, radio->is_40_mhz))
			return error_set(
				loader->error,
				"channel %u overlaps channel %u; use channels that are apart, such as %s",
				channel, other,
				radio->is_40_mhz ? "1, 36 and 44" :
						   "1, 6 and 11");
	if (scenario_radio_on(node, channel) >= 0)
		return error_set(loader->error,
				 "a node cannot have two radios on channel %u",
				 channel);
	if (node->radio_count == RADIOS_PER_NODE)
		return error_set(loader->error, "a node has at most %d radios",
				 RADIOS_PER_NODE);
	loader->uses_channel[channel] = true;
	node->channels[node->radio_count++] = channel;
	return 0;
}

static int read_channels(struct loader *loader, const struct row *row,
			 const unsigned int ends[2])
{
	const char *at = row->value;

	loader->scenario->nodes[ends[0]].radio_count = 0;
	do {
		double channel;

		if (!quantity_scan(&at, UNIT_COUNT, &channel))
			return error_set(
				loader->error,
				"a node's radios are a list of channels, as in \"%.60s = 1, 36\"",
				row->a);
		if (add_radio(loader, ends[0], channel))
			return -1;
	} while (quantity_more(&at));
	return 0;
}

/* Exactly that share of the nodes that [channels] leaves out gets a second radio. */
static int add_default_radios(struct loader *loader)
{
	struct scenario *scenario = loader->scenario;
	const struct setting *second = settings_get(loader->settings,
						    KEY_RADIO_SECOND_CHANNEL);
	unsigned int left = 0, wanted = 0;
	struct prng prng;

	for (unsigned int node = 0; node < scenario->node_count; node++)
		left += !scenario->nodes[node].radio_count;
	if (second->given)
		wanted =
			lround(left * settings_number(loader->settings,
						      KEY_RADIO_SECOND_RADIOS));
	scenario_prng(scenario, &prng, SCENARIO_STREAM_RADIOS, 0);
	for (unsigned int node = 0; node < scenario->node_count; node++) {
		if (scenario->nodes[node].radio_count)
			continue;
		if (add_radio(loader, node, scenario->radio.channel))
			return origin_prefix(
				loader->settings->of[KEY_RADIO_CHANNEL].origin,
				loader->error);
		if (prng_below(&prng, left--) >= wanted)
			continue;
		wanted--;
		if (add_radio(loader, node, second->low))
			return origin_prefix(second->origin, loader->error);
	}
	return 0;
}

int channels_build(struct loader *loader)
{
	if (!loader->scenario->has_radios)
		return 0;
	if (loader_read_rows(loader, SECTION_CHANNELS, read_channels))
		return -1;
	return add_default_radios(loader);
}
