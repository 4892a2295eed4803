// SPDX-License-Identifier: GPL-2.0-only
#include "protocols/research/eorp/eorp.h"

#include "marasd/core/command.h"

#define MS_PER_MINUTE 60000

#define SETTING(name, ...) PARAMETER(name, struct eorp_settings, __VA_ARGS__)

static const struct parameter eorp_parameters[] = {
	SETTING("region", region, 0, 0, UINT16_MAX,
		"a number shared by the nodes of one place; with 0, each node is a region"),
	SETTING("time-slots", time_slots, 24, 1, MINUTES_PER_DAY,
		"the parts of a day that the history tells apart"),
	SETTING("least-evidence", least_evidence, 2, 1, HISTORY_LIMIT,
		"requests for a destination before its history may stop one"),
	SETTING("least-chance", least_chance, 0.1, 0, 1,
		"the chance of a reply below which a first request is stopped"),
	AODV_PARAMETERS(7, true, true),
	{ 0 },
};

static struct eorp *eorp_of(struct aodv *aodv)
{
	return container_of(aodv, struct eorp, aodv);
}

static const struct eorp_settings *settings_of(const struct eorp *eorp)
{
	return container_of(eorp->aodv.settings, struct eorp_settings, aodv);
}

static uint16_t eorp_minute(const struct eorp *eorp)
{
	return (uint64_t)node_stamp_ms(eorp->aodv.node) / MS_PER_MINUTE %
	       MINUTES_PER_DAY;
}

static struct attributes eorp_attributes(const struct eorp *eorp,
					 const struct address *from,
					 const struct aodv_request *request)
{
	struct attributes attributes = {
		.destination = request->destination,
		.number = request->guidance.region,
		.minute = eorp_minute(eorp),
	};

	if (!attributes.number)
		attributes.neighbour = *from;
	return attributes;
}

/* The record that is so many back, if a reply to it may still come. */
static struct record *eorp_recent(const struct eorp *eorp, size_t age)
{
	const struct aodv *aodv = &eorp->aodv;
	struct record *record = age < eorp->history.count ?
					history_at(&eorp->history, age) :
					NULL;

	if (!record || !record->sent_ms ||
	    aodv_now_ms(aodv) - record->sent_ms >
		    aodv_net_traversal_ms(aodv->settings))
		return NULL;
	return record;
}

static struct record *eorp_last_record(const struct eorp *eorp,
				       const struct address *originator,
				       const struct address *destination)
{
	struct record *record;

	for (size_t age = 0; (record = eorp_recent(eorp, age)); age++)
		if (address_equal(&record->originator, originator) &&
		    address_equal(&record->attributes.destination, destination))
			break;
	return record;
}

static bool eorp_admits(struct aodv *aodv, const struct address *from,
			const struct aodv_request *request)
{
	const struct eorp *eorp = eorp_of(aodv);
	const struct eorp_settings *settings = settings_of(eorp);
	struct attributes attributes = eorp_attributes(eorp, from, request);
	const struct record *record;
	struct verdict verdict;

	/* A node that runs plain AODV would not know to ask again, openly. */
	if (request->guidance.is_open || !request->guidance.is_present)
		return true;
	for (size_t age = 0; (record = eorp_recent(eorp, age)); age++)
		if (record->affinity > request->guidance.affinity &&
		    address_equal(&record->attributes.destination,
				  &request->destination))
			return false;
	verdict = history_judge(&eorp->history, &attributes,
				settings->time_slots);
	return verdict.evidence < settings->least_evidence ||
	       verdict.chance >= settings->least_chance;
}

static void eorp_sends(struct aodv *aodv, const struct address *from,
		       struct aodv_request *request)
{
	struct eorp *eorp = eorp_of(aodv);
	const struct eorp_settings *settings = settings_of(eorp);
	struct attributes attributes = eorp_attributes(eorp, from, request);
	struct aodv_guidance *guidance = &request->guidance;
	struct verdict verdict = history_judge(&eorp->history, &attributes,
					       settings->time_slots);
	struct record *record = eorp_last_record(eorp, &request->originator,
						 &request->destination);

	/* A ring that was too small says nothing against this node. */
	if (!record || record->is_answered) {
		record = history_add(&eorp->history);
		if (record)
			*record = (struct record){
				.attributes = attributes,
				.originator = request->originator,
				.affinity = guidance->affinity,
				.sent_ms = aodv_now_ms(aodv),
			};
	}
	guidance->is_open |= !guidance->is_present && !address_is_any(from);
	guidance->is_present = true;
	guidance->region = settings->region;
	guidance->affinity = aodv_affinity_add(guidance->affinity,
					       verdict.affinity);
}

static void eorp_answered(struct aodv *aodv, const struct aodv_reply *reply)
{
	struct eorp *eorp = eorp_of(aodv);
	struct record *record = eorp_last_record(eorp, &reply->originator,
						 &reply->destination);

	if (!record || record->is_answered)
		return;
	record->is_answered = true;
	eorp->history.changes++;
}

static const struct aodv_guide eorp_guide = {
	.admits = eorp_admits,
	.sends = eorp_sends,
	.answered = eorp_answered,
};

static void eorp_configure(const void *settings, struct forwarding *forwarding)
{
	aodv_configure(settings, forwarding);
	forwarding->features |= MARAS_F_ROUND_ROBIN;
}

static void eorp_start(void *state, struct node *node, const void *settings)
{
	struct eorp *eorp = state;

	eorp->aodv.guide = &eorp_guide;
	aodv_start(&eorp->aodv, node, settings);
}

static void eorp_stop(void *state)
{
	struct eorp *eorp = state;

	aodv_stop(&eorp->aodv);
	history_clear(&eorp->history);
}

static unsigned long eorp_changes(const void *state)
{
	return ((const struct eorp *)state)->history.changes;
}

static size_t eorp_write(const void *state, uint8_t *bytes)
{
	return history_write(&((const struct eorp *)state)->history, bytes);
}

static enum history_verdict eorp_read(void *state, const uint8_t *bytes,
				      size_t length)
{
	return history_read(&((struct eorp *)state)->history, bytes, length);
}

/* The records that share a destination and a region. The key ends before the counts. */
struct tally {
	struct address destination;
	struct address neighbour;
	unsigned int region;
	unsigned int requests;
	unsigned int answered;
};

static void tallies_add(struct table *tallies, const struct record *record)
{
	const struct attributes *attributes = &record->attributes;
	struct tally key = { .destination = attributes->destination,
			     .neighbour = attributes->neighbour,
			     .region = attributes->number };
	struct tally *tally = table_add(tallies, &key);

	if (!tally)
		return;
	tally->requests++;
	tally->answered += record->is_answered;
}

static json_t *json_tally(const struct eorp *eorp, const struct tally *tally)
{
	struct attributes attributes = { tally->destination, tally->neighbour,
					 tally->region, eorp_minute(eorp) };
	struct verdict verdict = history_judge(&eorp->history, &attributes,
					       settings_of(eorp)->time_slots);

	return json_pack("{so so so? si si sf sf}", "destination",
			 json_address(&tally->destination), "neighbour",
			 json_address(&tally->neighbour), "region",
			 tally->region ? json_integer(tally->region) : NULL,
			 "requests", (int)tally->requests, "answered",
			 (int)tally->answered, "affinity", verdict.affinity,
			 "chance", verdict.chance);
}

static int eorp_list_history(void *state, json_t *request,
			     struct command_reply *reply)
{
	const struct eorp *eorp = state;
	struct table tallies;

	table_init(&tallies, offsetof(struct tally, requests),
		   sizeof(struct tally), HISTORY_LIMIT);
	for (size_t age = 0; age < eorp->history.count; age++)
		tallies_add(&tallies, history_at(&eorp->history, age));
	for (size_t i = 0; i < tallies.count; i++)
		reply->add(reply, json_tally(eorp, tallies.entries[i]));
	table_clear(&tallies);
	return 0;
}

static const struct protocol_command eorp_commands[] = {
	{ .name = "history", .list = "history", .run = eorp_list_history },
	{ 0 },
};

static const struct history_ops eorp_history = {
	.max_length = HISTORY_FILE_LENGTH(HISTORY_LIMIT),
	.changes = eorp_changes,
	.write = eorp_write,
	.read = eorp_read,
};

const struct protocol_ops eorp_protocol = {
	.name = "eorp",
	.summary =
		"AODV with two paths, and a memory of which requests were answered",
	.parameters = eorp_parameters,
	.settings_size = sizeof(struct eorp_settings),
	.state_size = sizeof(struct eorp),
	.history = &eorp_history,
	.commands = eorp_commands,
	.configure = eorp_configure,
	.start = eorp_start,
	.stop = eorp_stop,
	AODV_OPS,
};
