// SPDX-License-Identifier: GPL-2.0-only
/*
 * Puts the records on one clock. A broadcast is the same instant for its sender
 * and all who hear it, so each that two records share gives their clocks' offset.
 * Wall clocks only date the whole, and place records that share no broadcast.
 */
#include <string.h>
#include <sys/param.h>

#include "trial/steps.h"
#include "util/array.h"
#include "util/json.h"
#include "util/path.h"

/* An offset is the median of so many, which follows drift and ignores a false match. */
#define NEAREST_OFFSETS 5

static size_t clock_find(struct merger *merger, unsigned int node,
			 const char *boot, double time_s)
{
	struct path key = path_format("%u %s", node, boot ?: "");

	if (json_object_get(merger->by_boot, key.text))
		return member_integer(merger->by_boot, key.text);
	json_object_set_new_nocheck(merger->by_boot, key.text,
				    json_integer(merger->clock_count));
	array_reserve(merger->clocks, merger->clock_count);
	merger->clocks[merger->clock_count] = (struct clock){
		.node = node, .first_s = time_s, .last_s = time_s, .gps_s = NAN
	};
	return merger->clock_count++;
}

static void read_addresses(struct merger *merger, unsigned int node,
			   const json_t *line)
{
	const json_t *address;
	size_t i;

	json_array_foreach(json_object_get(line, "addresses"), i, address) {
		const char *text = json_string_value(address) ?: "";
		const json_t *owner = json_object_get(merger->by_address, text);

		if (!merger->trial->nodes[node].address)
			merger->trial->nodes[node].address =
				trial_intern(merger->trial, text);
		if (owner && json_integer_value(owner) != node)
			trial_note(
				merger->trial,
				"%s and %s both had the address %.50s, so their links may be mixed up",
				merger->trial->nodes[json_integer_value(owner)]
					.name,
				merger->trial->nodes[node].name, text);
		json_object_set_new(merger->by_address, text,
				    json_integer(node));
	}
}

static int read_timing(struct merger *merger, struct record_file *file,
		       const json_t *line, double time_s)
{
	const json_t *row;
	struct clock *clock;
	size_t i;

	if (member_text(line, "format"))
		file->clock = clock_find(merger, file->node,
					 member_text(line, "boot"), time_s);
	clock = &merger->clocks[file->clock];
	clock->first_s = fmin(clock->first_s, time_s);
	clock->last_s = fmax(clock->last_s, time_s);
	if (json_object_get(line, "wall_ms"))
		clock->wall_s = member_number(line, "wall_ms") / 1000 - time_s;
	if (json_object_get(line, "gps_ms"))
		clock->gps_s = member_number(line, "gps_ms") / 1000 - time_s;
	read_addresses(merger, file->node, line);
	json_array_foreach(json_object_get(line, "broadcasts"), i, row) {
		array_reserve(merger->sightings, merger->sighting_count);
		merger->sightings[merger->sighting_count++] = (struct sighting){
			.digest = json_integer_value(json_array_get(row, 1)),
			.clock = file->clock,
			.time_s = time_s -
				  json_number_value(json_array_get(row, 2)) /
					  1000,
		};
		merger->bytes += sizeof(struct sighting);
	}
	return 0;
}

static int by_clock(const void *left_item, const void *right_item)
{
	const struct sighting *left = left_item, *right = right_item;

	return ARRAY_ORDER(left->clock, right->clock) ?:
		       ARRAY_ORDER(left->time_s, right->time_s);
}

static int by_digest(const void *left_item, const void *right_item)
{
	const struct sighting *left = left_item, *right = right_item;

	if (left->digest != right->digest)
		return ARRAY_ORDER(left->digest, right->digest);
	return by_clock(left, right);
}

/* Keeps the broadcasts that several clocks timed, each once. Returns their count. */
static size_t sightings_match(struct merger *merger)
{
	struct sighting *all = merger->sightings;
	size_t count = merger->sighting_count, kept = 0, broadcasts = 0;

	if (!count)
		return 0;
	qsort(all, count, sizeof(*all), by_digest);
	for (size_t first = 0, end; first < count; first = end) {
		bool is_repeated = false;

		for (end = first + 1;
		     end < count && all[end].digest == all[first].digest; end++)
			is_repeated |= all[end].clock == all[end - 1].clock;
		if (is_repeated || end - first < 2)
			continue;
		for (size_t i = first; i < end; i++) {
			all[kept] = all[i];
			all[kept++].broadcast = broadcasts;
		}
		broadcasts++;
	}
	merger->sighting_count = kept;
	qsort(all, kept, sizeof(*all), by_clock);
	return broadcasts;
}

static void clock_add_offset(struct clock *clock, struct offset offset)
{
	array_reserve(clock->offsets, clock->offset_count);
	clock->offsets[clock->offset_count++] = offset;
}

static double clock_convert(const struct clock *clock, double time_s)
{
	double nearest[NEAREST_OFFSETS];
	struct numbers times = { nearest,
				 MIN(clock->offset_count, NEAREST_OFFSETS) };
	size_t low = 0, high = clock->offset_count - times.count;

	while (low < high) {
		size_t middle = (low + high) / 2;

		if (clock->offsets[middle + times.count / 2].time_s < time_s)
			low = middle + 1;
		else
			high = middle;
	}
	for (size_t i = 0; i < times.count; i++)
		nearest[i] = clock->offsets[low + i].ahead_s;
	return time_s + numbers_median(&times);
}

/*
 * Ties each clock that has timed a dated broadcast to the group, and dates the
 * other broadcasts that the group has timed. Returns whether a date was added.
 */
static bool group_grow(struct merger *merger, size_t group, double *dates_s)
{
	bool has_grown = false;

	for (size_t i = 0; i < merger->sighting_count; i++) {
		const struct sighting *one = &merger->sightings[i];
		struct clock *clock = &merger->clocks[one->clock];
		double date_s = dates_s[one->broadcast];

		if (!clock->group && !isnan(date_s))
			clock_add_offset(
				clock, (struct offset){ one->time_s,
							date_s - one->time_s });
	}
	for (size_t i = 0; i < merger->sighting_count; i++) {
		const struct sighting *one = &merger->sightings[i];
		struct clock *clock = &merger->clocks[one->clock];

		if (!clock->group && clock->offset_count)
			clock->group = group;
		if (clock->group != group || !isnan(dates_s[one->broadcast]))
			continue;
		dates_s[one->broadcast] = clock_convert(clock, one->time_s);
		has_grown = true;
	}
	return has_grown;
}

/* Dates a group by its GPS receivers, or else by most of its wall clocks. */
static void group_date(struct merger *merger, size_t group)
{
	struct numbers walls = { 0 }, receivers = { 0 };
	double shift_s;

	for (size_t i = 0; i < merger->clock_count; i++) {
		const struct clock *clock = &merger->clocks[i];
		double ahead_s;

		if (clock->group != group)
			continue;
		ahead_s = clock_convert(clock, clock->last_s) - clock->last_s;
		numbers_add(&walls, clock->wall_s - ahead_s);
		if (!isnan(clock->gps_s))
			numbers_add(&receivers, clock->gps_s - ahead_s);
	}
	shift_s = numbers_median(receivers.count ? &receivers : &walls);
	for (size_t i = 0; i < merger->clock_count; i++) {
		struct clock *clock = &merger->clocks[i];
		struct trial_node *node = &merger->trial->nodes[clock->node];

		if (clock->group != group)
			continue;
		for (size_t j = 0; j < clock->offset_count; j++)
			clock->offsets[j].ahead_s += shift_s;
		if (walls.count < 2)
			continue;
		node->is_aligned = true;
		node->clock_error_s = clock->last_s + clock->wall_s -
				      clock_convert(clock, clock->last_s);
	}
	free(walls.list);
	free(receivers.list);
}

static struct clock *longest_loose_clock(const struct merger *merger)
{
	struct clock *longest = NULL;

	for (size_t i = 0; i < merger->clock_count; i++) {
		struct clock *clock = &merger->clocks[i];

		if (!clock->group &&
		    (!longest || clock->last_s - clock->first_s >
					 longest->last_s - longest->first_s))
			longest = clock;
	}
	return longest;
}

static void groups_form(struct merger *merger)
{
	size_t count = sightings_match(merger);
	double *dates_s = xcalloc(count, sizeof(*dates_s));
	struct clock *root;

	for (size_t i = 0; i < count; i++)
		dates_s[i] = NAN;
	for (size_t group = 1; (root = longest_loose_clock(merger)); group++) {
		root->group = group;
		clock_add_offset(root, (struct offset){ 0 });
		while (group_grow(merger, group, dates_s))
			continue;
		group_date(merger, group);
	}
	free(dates_s);
}

/* The group with the most clocks, which is taken to be the trial. */
static size_t main_group(const struct merger *merger)
{
	size_t *sizes = xcalloc(merger->clock_count + 1, sizeof(*sizes));
	size_t best = 1;

	for (size_t i = 0; i < merger->clock_count; i++)
		if (++sizes[merger->clocks[i].group] > sizes[best])
			best = merger->clocks[i].group;
	free(sizes);
	return best;
}

static void span_extend(double span_s[2], const struct clock *clock)
{
	span_s[0] = fmin(span_s[0], clock_convert(clock, clock->first_s));
	span_s[1] = fmax(span_s[1], clock_convert(clock, clock->last_s));
}

static void span_find(struct merger *merger, double span_s[2])
{
	size_t group = main_group(merger);

	for (size_t i = 0; i < merger->clock_count; i++)
		if (merger->clocks[i].group == group)
			span_extend(span_s, &merger->clocks[i]);
	for (size_t i = 0; i < merger->clock_count; i++) {
		struct clock *clock = &merger->clocks[i];
		double wider_s[2] = { span_s[0], span_s[1] };

		if (clock->group == group)
			continue;
		span_extend(wider_s, clock);
		clock->is_left_out = wider_s[1] - wider_s[0] > TRIAL_MAX_S;
		if (!clock->is_left_out)
			span_extend(span_s, clock);
		trial_note(
			merger->trial,
			"%.0f s of the record of %s share no broadcast with most others, and are %s",
			clock->last_s - clock->first_s,
			merger->trial->nodes[clock->node].name,
			clock->is_left_out ?
				"left out, because the wall clock puts them over a month away" :
				"placed by the wall clock");
	}
}

int clocks_align(struct merger *merger)
{
	const struct trial_request *request = merger->request;
	double span_s[2] = { INFINITY, -INFINITY }, length_s;

	if (records_read(merger, read_timing))
		return -1;
	if (!merger->clock_count)
		return error_set(merger->error,
				 "%s is not a record from \"marasctl record\"",
				 merger->files[0].path);
	groups_form(merger);
	span_find(merger, span_s);
	length_s = fmin(span_s[1] - span_s[0], request->to_s) - request->from_s;
	if (!(length_s > 0))
		return error_set(
			merger->error,
			"the records cover %.0f s, and none of it lies between --from and --to",
			span_s[1] - span_s[0]);
	if (length_s > TRIAL_MAX_S)
		return error_set(
			merger->error,
			"the records cover more than %d days; take a part of them with --from and --to",
			TRIAL_MAX_S / 86400);
	merger->trial->start_s = span_s[0] + request->from_s;
	merger->trial->ticks = (size_t)ceil(length_s);
	return 0;
}

double clock_to_trial(const struct merger *merger, size_t clock, double time_s)
{
	return clock_convert(&merger->clocks[clock], time_s) -
	       merger->trial->start_s;
}
