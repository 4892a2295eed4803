// SPDX-License-Identifier: GPL-2.0-only
/* Gives each radio of a join its own channel, and a width that spares the others. */
#include <string.h>

#include "lib/os/netlink.h"
#include "marasctl/join/steps.h"

/* Wider channels in the 2.4 GHz band would take most of it. */
#define DEFAULT_WIDTH_2GHZ_MHZ 20
#define DEFAULT_WIDTH_5GHZ_MHZ 80
/* With this gap between them, radios in the 2.4 GHz band get channels 1, 6 and 11. */
#define GUARD_2GHZ_MHZ 5

static struct wifi_span span_of(const struct plan_interface *radio)
{
	return wifi_span_of(radio->mhz, radio->max_width_mhz);
}

static void channel_assign(const struct plan *plan,
			   struct plan_interface *radio, unsigned int mhz)
{
	unsigned int width_mhz = wifi_is_5ghz(mhz) ? DEFAULT_WIDTH_5GHZ_MHZ :
						     DEFAULT_WIDTH_2GHZ_MHZ;

	radio->mhz = mhz;
	radio->max_width_mhz = plan->width_mhz ?: width_mhz;
}

/* Returns the earlier radio that has this channel, or NULL. */
static const struct plan_interface *channel_owner(
	const struct plan *plan, const struct plan_interface *radio,
	unsigned int mhz)
{
	for (const struct plan_interface *other = plan->interfaces;
	     other < radio; other++)
		if (other->mhz == mhz)
			return other;
	return NULL;
}

static int channel_take(struct plan *plan, struct plan_interface *radio,
			const struct wifi *wifi, unsigned int number,
			struct error *error)
{
	const struct wifi_channel *channel = wifi_find_channel(&wifi->channels,
							       number);
	const struct plan_interface *owner;

	if (!channel)
		return error_set(
			error,
			"%s has no channel %u; \"iw phy#%u channels\" lists them",
			radio->name, number, wifi->phy);
	if (!channel->may_start)
		return error_set(
			error,
			"the regulatory domain forbids %s a cell on channel %u; choose another with --channel%s",
			radio->name, number,
			*plan->country ?
				"" :
				", or name your country, as in \"--country DE\"");
	owner = channel_owner(plan, radio, channel->mhz);
	if (owner)
		return error_set(
			error,
			"%s and %s would share channel %u; give each its own, as in \"--channel 1,6\"",
			owner->name, radio->name, number);
	channel_assign(plan, radio, channel->mhz);
	return 0;
}

static bool channel_is_clear(const struct plan *plan,
			     const struct plan_interface *radio,
			     unsigned int mhz)
{
	int guard_mhz = wifi_is_5ghz(mhz) ? 0 : GUARD_2GHZ_MHZ;

	for (const struct plan_interface *other = plan->interfaces;
	     other < radio; other++)
		if (other->is_radio &&
		    wifi_span_gap_mhz(span_of(other), wifi_span_of(mhz, 0)) <
			    guard_mhz)
			return false;
	return true;
}

static int channel_take_lowest(struct plan *plan, struct plan_interface *radio,
			       const struct wifi *wifi, struct error *error)
{
	for (size_t i = 0; i < wifi->channels.count; i++) {
		const struct wifi_channel *channel =
			&wifi->channels.channels[i];

		if (channel->may_start &&
		    channel_is_clear(plan, radio, channel->mhz)) {
			channel_assign(plan, radio, channel->mhz);
			return 0;
		}
	}
	return error_set(
		error,
		"%s may start a cell on no free channel; name your country, as in \"--country DE\"",
		radio->name);
}

/* Without --channel, this only proves that there are enough channels. */
int join_check_channels(struct join *join, struct error *error)
{
	const unsigned int *number = join->channels;
	struct plan *plan = &join->plan;
	struct wifi wifi;

	plan_for_each_interface(radio, plan) {
		if (!radio->is_radio)
			continue;
		wifi_get(&wifi, radio->ifindex);
		if (join->channel_count ?
			    channel_take(plan, radio, &wifi, *number++, error) :
			    channel_take_lowest(plan, radio, &wifi, error))
			return -1;
	}
	return 0;
}

static bool cell_fits(const struct plan *plan, const struct wifi_cell *cell)
{
	return cell->link == plan->link &&
	       cell->is_encrypted == plan_is_encrypted(plan);
}

static void report_mismatch(const struct wifi_cell *cell)
{
	printf("other nodes have \"%s\" with \"--link %s\" and %s passphrase, so this node will not meet them; all must agree\n",
	       cell->name, wifi_link_name(cell->link),
	       cell->is_encrypted ? "a" : "no");
}

/* Takes the lowest channel, so that nodes that see the same cells choose alike. */
static unsigned int channel_in_use(const struct plan *plan,
				   const struct plan_interface *radio,
				   const struct wifi *wifi)
{
	const struct wifi_cell *mismatch = NULL;
	struct wifi_cells found;
	int result = wifi_scan(radio->ifindex, &wifi->channels, &found);
	unsigned int mhz = 0;

	if (result)
		printf("%s cannot scan: %s; if the mesh is on another channel, give --channel\n",
		       radio->name, netlink_strerror(result));
	for (size_t i = 0; i < found.count; i++) {
		const struct wifi_cell *cell = &found.cells[i];

		if (strcmp(cell->name, plan->name) != 0)
			continue;
		if (!cell_fits(plan, cell))
			mismatch = cell;
		else if (!channel_owner(plan, radio, cell->mhz) &&
			 (!mhz || cell->mhz < mhz))
			mhz = cell->mhz;
	}
	if (mismatch && !mhz)
		report_mismatch(mismatch);
	return mhz ? wifi_channel_number(mhz) : 0;
}

static int channel_find(struct plan *plan, struct plan_interface *radio,
			struct error *error)
{
	unsigned int number;
	struct wifi wifi;

	wifi_get(&wifi, radio->ifindex);
	number = channel_in_use(plan, radio, &wifi);
	if (!number)
		return channel_take_lowest(plan, radio, &wifi, error);
	if (channel_take(plan, radio, &wifi, number, error))
		return error_prefix(error, "\"%s\" is on the air, but ",
				    plan->name);
	return 0;
}

/* Narrows the wider of the two until they are apart, or both have 20 MHz. */
static void spans_separate(struct plan_interface *a, struct plan_interface *b)
{
	while (wifi_span_gap_mhz(span_of(a), span_of(b)) < 0) {
		struct plan_interface *wider =
			span_of(a).width_mhz > span_of(b).width_mhz ? a : b;

		if (span_of(wider).width_mhz <= 20)
			return;
		wider->max_width_mhz = span_of(wider).width_mhz / 2;
	}
}

int join_choose_channels(struct join *join, struct error *error)
{
	struct plan *plan = &join->plan;

	/* The kernel resets the rules for a moment when a radio leaves an access point. */
	country_await(plan->country);
	plan_for_each_interface(radio, plan) {
		if (!radio->is_radio)
			continue;
		if (!join->channel_count && channel_find(plan, radio, error))
			return -1;
		for (struct plan_interface *other = plan->interfaces;
		     other < radio; other++)
			if (other->is_radio)
				spans_separate(other, radio);
	}
	return 0;
}
