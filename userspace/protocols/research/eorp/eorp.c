// SPDX-License-Identifier: GPL-2.0-only
/*
 * EORP is AODV that forwards route requests by their history, and uses two
 * paths. See Documentation/research/eorp.md.
 */
#include "protocols/research/eorp/eorp.h"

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

static const char *const eorp_counters[] = { "requests_sent",
					     "requests_low_affinity",
					     "requests_low_chance", NULL };

static struct eorp *eorp_of(struct aodv *aodv)
{
	return container_of(aodv, struct eorp, aodv);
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

static bool eorp_has_relayed_better(struct eorp *eorp,
				    const struct aodv_request *request)
{
	const struct record *record;

	for (size_t age = 0; (record = eorp_recent(eorp, age)); age++)
		if (record->affinity > request->extension.affinity &&
		    address_equal(&record->attributes.destination,
				  &request->destination))
			return true;
	return false;
}

static bool eorp_expects_reply(const struct eorp *eorp,
			       const struct address *from,
			       const struct aodv_request *request)
{
	const struct eorp_settings *settings = eorp_settings(eorp);
	struct attributes attributes = eorp_attributes(eorp, from, request);
	struct prediction prediction = history_predict(
		&eorp->history, &attributes, settings->time_slots);

	return prediction.evidence < settings->least_evidence ||
	       prediction.probability >= settings->least_probability;
}

static bool eorp_should_forward(struct aodv *aodv, const struct address *from,
				const struct aodv_request *request)
{
	struct eorp *eorp = eorp_of(aodv);

	/* A plain AODV node would not know to retry with a forced request. */
	if (request->extension.is_forced || !request->extension.is_present)
		return true;
	if (eorp_has_relayed_better(eorp, request))
		node_count(aodv->node, EORP_LOW_AFFINITY);
	else if (!eorp_expects_reply(eorp, from, request))
		node_count(aodv->node, EORP_LOW_CHANCE);
	else
		return true;
	return false;
}

static void eorp_before_send(struct aodv *aodv, const struct address *from,
			     struct aodv_request *request)
{
	struct eorp *eorp = eorp_of(aodv);
	const struct eorp_settings *settings = eorp_settings(eorp);
	struct attributes attributes = eorp_attributes(eorp, from, request);
	struct aodv_extension *extension = &request->extension;
	struct prediction prediction = history_predict(
		&eorp->history, &attributes, settings->time_slots);
	struct record *record = eorp_last_record(eorp, &request->originator,
						 &request->destination);

	node_count(aodv->node, EORP_REQUESTS_SENT);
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
	.counters = eorp_counters,
	.configure = eorp_configure,
	.start = eorp_start,
	AODV_OPS,
};
