// SPDX-License-Identifier: GPL-2.0-only
/* Turns the node's events into letters, and messages into agents. */
#include "protocols/research/marp/marp.h"

#define ARRIVALS_PER_S 1000
/* The least time between letters that say that data passes. */
#define USED_MS 5000

#define SETTING(name, ...) PARAMETER(name, struct marp_settings, __VA_ARGS__)

const struct parameter marp_parameters[] = {
	SETTING("improvement", improvement, 2, 0, 2,
		"0 is the basic protocol; 1 and 2 are the thesis's improvements"),
	SETTING("attempts", attempts, 5, 1, 7,
		"how many times a host agent seeks a path before it gives up"),
	SETTING("discovery-ms", discovery_ms, 500, 50, 5000,
		"how long the first attempt lasts; each lasts that much longer"),
	SETTING("fresh-ms", fresh_ms, 3000, 0, 3600000,
		"how long agents trust a path that a node has learnt"),
	SETTING("agent-keys", signers, 0, 0, 0, NULL),
	PATHS_PARAMETERS(true),
	{ 0 },
};

/* To the resident that is named after its role. */
static struct cargo letter_begin(struct marp *marp, const char *role,
				 const char *event)
{
	struct cargo letter = {
		.family = prng_next(node_prng(marp->paths.node)),
		.ends_ms = marp_now_ms(marp) + MARP_LIFETIME_MS,
	};

	agent_role_parse(&letter.role, role, strlen(role));
	token_append(&letter.addressee, role, strlen(role));
	value_begin(&letter.value, event);
	return letter;
}

static void letter_send(struct marp *marp, struct cargo *letter)
{
	value_end(&letter->value);
	errand_add(marp, letter, NULL, NULL);
}

static void marp_wanted(struct flow *flow)
{
	const struct route_key *key = &flow->key;
	struct marp *marp = marp_of(flow->paths);
	struct cargo letter = letter_begin(marp, "host", "wanted");

	token_append(&letter.addressee, address_bytes(&key->source),
		     address_length(&key->source));
	token_append(&letter.addressee, address_bytes(&key->destination),
		     address_length(&key->destination));
	if (!table_find(&marp->residents, &letter.addressee))
		node_count(marp->paths.node, NODE_ROUTE_DISCOVERIES);
	value_add_address(&letter.value, "source", &key->source);
	value_add_address(&letter.value, "destination", &key->destination);
	letter_send(marp, &letter);
}

static void marp_broken(struct flow *flow, const struct path *path)
{
	struct marp *marp = marp_of(flow->paths);
	struct cargo letter = letter_begin(marp, "maintenance", "broken");

	value_add_path(&letter.value, "path", path);
	letter_send(marp, &letter);
}

static void marp_used(struct flow *flow, uint8_t class)
{
	struct marp *marp = marp_of(flow->paths);
	struct cargo letter;

	if (marp_now_ms(marp) - marp->told_ms < USED_MS)
		return;
	marp->told_ms = marp_now_ms(marp);
	letter = letter_begin(marp, "maintenance", "used");
	letter_send(marp, &letter);
}

static bool receive_cargo(struct marp *marp, const struct address *from,
			  const struct message *message)
{
	struct agent_name code;
	struct cargo cargo;

	if (!wire_read_cargo(marp, message, &cargo, &code))
		return false;
	if (token_bucket_take(&marp->arrivals, marp->paths.node,
			      ARRIVALS_PER_S))
		errand_add(marp, &cargo, from,
			   fetch_start(marp, &code, from) ? code.hash : NULL);
	return true;
}

static bool receive_own_kind(struct marp *marp, const struct address *from,
			     const struct message *message)
{
	struct agent_name code;

	switch (message->header.kind) {
	case MARP_AGENT:
	case MARP_LETTER:
		return receive_cargo(marp, from, message);
	case MARP_OFFER:
		if (!wire_read_code(message, &code))
			return false;
		fetch_start(marp, &code, from);
		return true;
	case MARP_FETCH:
		return offer_receive_fetch(marp, from, message);
	case MARP_PIECE:
		return fetch_receive_piece(marp, from, message);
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

static const struct paths_policy marp_policy = {
	.message_type = MARP_MESSAGE_TYPE,
	.wanted = marp_wanted,
	.broken = marp_broken,
	.used = marp_used,
	.review = marks_expire,
};

static void marp_start(void *state, struct node *node, const void *settings)
{
	struct marp *marp = state;

	paths_start(&marp->paths, node, settings, &marp_policy);
	marp->signers = ((const struct marp_settings *)settings)->signers;
	marp->told_ms = node_now_ms(node) - USED_MS;
	roles_init(marp);
	residents_init(marp);
	errands_init(marp);
	marks_init(marp);
	fetches_init(marp);
}

static void marp_stop(void *state)
{
	struct marp *marp = state;

	roles_clear(marp);
	table_clear(&marp->residents);
	table_clear(&marp->errands);
	table_clear(&marp->marks);
	table_clear(&marp->fetches);
	paths_stop(&marp->paths);
}

static const char *const marp_counters[] = { "agents_stopped", "agents_refused",
					     NULL };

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
	.configure = paths_configure,
	.start = marp_start,
	.stop = marp_stop,
	.receive = marp_receive,
	PATHS_OPS,
};
