// SPDX-License-Identifier: GPL-2.0-only
/* Declares the protocol marp, and dispatches its incoming messages. */
#include "protocols/research/marp/marp.h"

#define ARRIVALS_PER_S 1000

#define SETTING(name, ...) PARAMETER(name, struct marp_settings, __VA_ARGS__)

const struct parameter marp_parameters[] = {
	SETTING("improvement", improvement, 2, 0, 2,
		"0 is the basic protocol; 1 and 2 are the thesis's improvements"),
	SETTING("attempts", attempts, 5, 1, 7,
		"how many times a host agent tries to find a path before it gives up"),
	SETTING("discovery-ms", discovery_ms, 500, 50, 5000,
		"how long the first attempt lasts; each lasts that much longer"),
	SETTING("fresh-ms", fresh_ms, 3000, 0, 3600000,
		"how long agents trust a path that a node has learnt"),
	SETTING("resend", paths.resend, false, 0, 1,
		"keep sent packets, and send them again when their path breaks"),
	SETTING("over", over, false, 0, 1,
		"when a flow pauses, tell its destination and drop its paths"),
	SETTING("keep-maintenance", keep_maintenance, false, 0, 1,
		"keep maintenance agents even where no data passes"),
	SETTING("agent-keys", signers, 0, 0, 0, NULL),
	PATHS_PARAMETERS(true),
	{ 0 },
};

static bool receive_envelope(struct marp *marp, const struct address *from,
			     const struct message *message)
{
	struct agent_name code;
	struct envelope envelope;

	if (!wire_read_envelope(marp, message, &envelope, &code))
		return false;
	if (token_bucket_take(&marp->arrivals, marp->paths.node,
			      ARRIVALS_PER_S))
		task_add(marp, &envelope, from,
			 fetch_start(marp, &code, from) ? code.hash : NULL);
	return true;
}

/* Returns false if the message is malformed. */
static bool receive_own_kind(struct marp *marp, const struct address *from,
			     const struct message *message)
{
	struct agent_name code;

	switch (message->header.kind) {
	case MARP_AGENT:
	case MARP_AGENT_MESSAGE:
		return receive_envelope(marp, from, message);
	case MARP_ADVERT:
		if (!wire_read_code(message, &code))
			return false;
		fetch_start(marp, &code, from);
		return true;
	case MARP_FETCH:
		return fetch_receive_request(marp, from, message);
	case MARP_CHUNK:
		return fetch_receive_chunk(marp, from, message);
	default:
		return true;
	}
}

static void marp_receive(void *state, struct neighbour *from,
			 const struct message *message)
{
	struct marp *marp = state;

	paths_receive(&marp->paths, from, message);
	if (!receive_own_kind(marp, &from->address, message))
		node_count(marp->paths.node, NODE_MALFORMED);
}

static void marp_start(void *state, struct node *node, const void *settings)
{
	struct marp *marp = state;

	paths_start(&marp->paths, node, settings, &marp_policy,
		    MARP_MESSAGE_TYPE);
	marp->signers = marp_settings(marp)->signers;
	roles_init(marp);
	residents_init(marp);
	tasks_init(marp);
	marks_init(marp);
	fetches_init(marp);
}

static void marp_stop(void *state)
{
	struct marp *marp = state;

	roles_clear(marp);
	table_clear(&marp->residents);
	table_clear(&marp->tasks);
	table_clear(&marp->marks);
	table_clear(&marp->fetches);
	paths_stop(&marp->paths);
}

static const char *const marp_counters[] = { "agents_stopped", "agents_refused",
					     "transfers_finished", NULL };

const struct protocol_ops marp_protocol = {
	.name = "marp",
	.summary = "mobile agents in Lua, which a running mesh can replace",
	.parameters = marp_parameters,
	.settings_size = sizeof(struct marp_settings),
	.state_size = sizeof(struct marp),
	.message_type = MARP_MESSAGE_TYPE,
	.history = &marp_history,
	.commands = marp_commands,
	.counters = marp_counters,
	.start = marp_start,
	.stop = marp_stop,
	.receive = marp_receive,
	PATHS_OPS,
};
