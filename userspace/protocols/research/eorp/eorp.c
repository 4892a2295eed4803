// SPDX-License-Identifier: GPL-2.0-only
/*
 * EORP is AODV that forwards route requests by their history, and uses two
 * paths. See Documentation/research/eorp.md.
 */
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
		"requests for a destination before its history may drop one"),
	SETTING("least-chance", least_probability, 0.1, 0, 1,
		"the probability of a reply below which a first request is dropped"),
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
		.region = request->extension.region,
		.minute = eorp_minute(eorp),
	};

	if (!attributes.region)
		attributes.neighbour = *from;
	return attributes;
}

/* Returns the record of that age, if a reply to it may still come. */
static struct record *eorp_recent(struct eorp *eorp, size_t age)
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

static struct record *eorp_last_record(struct eorp *eorp,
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

static bool eorp_should_forward(struct aodv *aodv, const struct address *from,
				const struct aodv_request *request)
{
	struct eorp *eorp = eorp_of(aodv);
	const struct eorp_settings *settings = settings_of(eorp);
	struct attributes attributes = eorp_attributes(eorp, from, request);
	const struct record *record;
	struct prediction prediction;

	/* A plain AODV node would not know to retry with a forced request. */
	if (request->extension.is_forced || !request->extension.is_present)
		return true;
	for (size_t age = 0; (record = eorp_recent(eorp, age)); age++)
		if (record->affinity > request->extension.affinity &&
		    address_equal(&record->attributes.destination,
				  &request->destination))
			return false;
	prediction = history_predict(&eorp->history, &attributes,
				     settings->time_slots);
	return prediction.evidence < settings->least_evidence ||
	       prediction.probability >= settings->least_probability;
}

static void eorp_before_send(struct aodv *aodv, const struct address *from,
			     struct aodv_request *request)
{
	struct eorp *eorp = eorp_of(aodv);
	const struct eorp_settings *settings = settings_of(eorp);
	struct attributes attributes = eorp_attributes(eorp, from, request);
	struct aodv_extension *extension = &request->extension;
	struct prediction prediction = history_predict(
		&eorp->history, &attributes, settings->time_slots);
	struct record *record = eorp_last_record(eorp, &request->originator,
						 &request->destination);

	/* A retry is not recorded, since the ring may have been too small. */
	if (!record || record->is_answered)
		*history_add(&eorp->history) = (struct record){
			.attributes = attributes,
			.originator = request->originator,
			.affinity = extension->affinity,
			.sent_ms = aodv_now_ms(aodv),
		};
	extension->is_forced |= !extension->is_present && !address_is_any(from);
	extension->is_present = true;
	extension->region = settings->region;
	extension->affinity = aodv_affinity_add(extension->affinity,
						prediction.affinity);
}

static void eorp_replied(struct aodv *aodv, const struct aodv_reply *reply)
{
	struct eorp *eorp = eorp_of(aodv);
	struct record *record = eorp_last_record(eorp, &reply->originator,
						 &reply->destination);

	if (!record || record->is_answered)
		return;
	record->is_answered = true;
	eorp->history.changes++;
}

static const struct aodv_hooks eorp_hooks = {
	.should_forward = eorp_should_forward,
	.before_send = eorp_before_send,
	.replied = eorp_replied,
};

static void eorp_configure(const void *settings, struct forwarding *forwarding)
{
	aodv_configure(settings, forwarding);
	forwarding->features |= MARAS_F_ROUND_ROBIN;
}

static void eorp_start(void *state, struct node *node, const void *settings)
{
	struct eorp *eorp = state;

	eorp->aodv.hooks = &eorp_hooks;
	aodv_start(&eorp->aodv, node, settings);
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

/* Counts the records of one destination and region, which are the key. */
struct summary {
	struct address destination;
	struct address neighbour;
	unsigned int region;
	unsigned int requests;
	unsigned int answered;
};

static void summaries_add(struct table *summaries, const struct record *record)
{
	const struct attributes *attributes = &record->attributes;
	struct summary key = { .destination = attributes->destination,
			       .neighbour = attributes->neighbour,
			       .region = attributes->region };
	struct summary *summary = table_add(summaries, &key);

	if (!summary)
		return;
	summary->requests++;
	summary->answered += record->is_answered;
}

static json_t *json_summary(const struct eorp *eorp,
			    const struct summary *summary)
{
	struct attributes attributes = { summary->destination,
					 summary->neighbour, summary->region,
					 eorp_minute(eorp) };
	struct prediction prediction = history_predict(
		&eorp->history, &attributes, settings_of(eorp)->time_slots);

	return json_pack("{so so so? si si sf sf}", "destination",
			 json_address(&summary->destination), "neighbour",
			 json_address(&summary->neighbour), "region",
			 summary->region ? json_integer(summary->region) : NULL,
			 "requests", (int)summary->requests, "answered",
			 (int)summary->answered, "affinity",
			 prediction.affinity, "chance", prediction.probability);
}

static int eorp_list_history(void *state, json_t *request,
			     struct command_reply *reply)
{
	const struct eorp *eorp = state;
	struct table summaries;

	table_init(&summaries, offsetof(struct summary, requests),
		   sizeof(struct summary), HISTORY_LIMIT);
	for (size_t age = 0; age < eorp->history.count; age++)
		summaries_add(&summaries, history_at(&eorp->history, age));
	for (size_t i = 0; i < summaries.count; i++)
		reply->add(reply, json_summary(eorp, summaries.entries[i]));
	table_clear(&summaries);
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
	AODV_OPS,
};
