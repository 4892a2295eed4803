// SPDX-License-Identifier: GPL-2.0-only
/* Whether a packet is genuine. Whether it is new is for marasd/auth/peer.c to say. */
#include <sodium.h>
#include <sys/param.h>

#include "marasd/wire/message.h"
#include "marasd/core/node.h"
#include "marasd/auth/peer.h"

#define NOTICE_INTERVAL_MS 30000
/* Each refused sender is logged this often, and only so many as are kept. */
#define WARNING_INTERVAL_MS 600000

void auth_renew(struct node *node)
{
	struct auth *auth = &node->auth;

	if (!auth->keyring.count)
		return;
	randombytes_buf(auth->index, sizeof(auth->index));
	auth->index_ms = node->now_ms;
	auth->counter = 0;
}

void auth_set_keys(struct node *node, const struct keyring *keyring)
{
	struct auth *auth = &node->auth;
	bool was_off = !auth->keyring.count, lost_one = false;
	struct neighbour *neighbour;

	for (size_t i = 0; i < auth->keyring.count; i++)
		lost_one |= !keyring_has(keyring, auth->keyring.keys[i]);
	auth->keyring = *keyring;
	if (was_off)
		auth_renew(node);
	/* What a withdrawn key has vouched for may be a lie. */
	if ((was_off && keyring->count) || lost_one)
		peers_reset(node);
	if (keyring->count)
		return;
	table_for_each(neighbour, &node->neighbours)
		memset(neighbour->link_address, 0, LINK_ADDRESS_LENGTH);
}

void auth_clear(struct node *node)
{
	peers_reset(node);
	sodium_memzero(&node->auth.keyring, sizeof(node->auth.keyring));
}

static enum seal_format format_of(const struct node *node,
				  const struct datagram *datagram)
{
	return node->setup.protocol->receive_datagram && !datagram->is_service ?
		       SEAL_EXTENSION :
		       SEAL_TLV;
}

static void auth_stamp(struct node *node, struct seal *seal)
{
	struct auth *auth = &node->auth;

	auth->counter = MAX(auth->counter, node->now_ms - auth->index_ms);
	if (auth->counter > UINT32_MAX)
		auth_renew(node);
	memcpy(seal->index, auth->index, sizeof(seal->index));
	seal->counter = auth->counter++;
}

static void auth_transmit(struct node *node, const struct neighbour *to,
			  struct seal *seal, const struct datagram *plain)
{
	struct envelope envelope = { .format = format_of(node, plain),
				     .from = *node_address(node) };
	uint8_t bytes[SEALED_MAX_LENGTH];
	struct datagram sealed = *plain;

	if (to)
		envelope.to = to->address;
	if (node->auth.keyring.count)
		auth_stamp(node, seal);
	sealed.bytes = bytes;
	sealed.length = seal_write(seal, &envelope, &node->auth.keyring, plain,
				   bytes);
	if (sealed.length)
		node_transmit(node, to, &sealed);
	else
		node_count(node, NODE_SEND_ERRORS);
}

void auth_send(struct node *node, const struct neighbour *to,
	       const struct datagram *datagram)
{
	if (!to)
		node->auth.notice_ms = node->now_ms + NOTICE_INTERVAL_MS;
	if (node->auth.keyring.count)
		auth_transmit(node, to, &(struct seal){ 0 }, datagram);
	else
		node_transmit(node, to, datagram);
}

void auth_send_seal(struct node *node, const struct neighbour *to,
		    struct seal *seal)
{
	static const uint8_t no_messages[1];
	struct datagram empty = { .bytes = no_messages,
				  .length = sizeof(no_messages),
				  .ttl = 1,
				  .is_broadcast = !to,
				  .is_service = true };

	auth_transmit(node, to, seal, &empty);
}

static void refusal_warn(struct node *node, struct refusal *refusal)
{
	static const char *const reasons[NODE_COUNTERS] = {
		[NODE_WRONG_KEY] =
			"its key is not this node's; give both the same key file",
		[NODE_UNAUTHENTICATED] =
			"it has no key; give it this node's with --key-file",
		[NODE_KEY_NEEDED] =
			"it has a key and this node has none; give this node the same with --key-file",
	};
	int64_t *paid_ms = &node->auth.warnings_ms;

	if (node->now_ms < refusal->warn_ms ||
	    *paid_ms >= node->now_ms + WARNING_INTERVAL_MS)
		return;
	*paid_ms = MAX(*paid_ms, node->now_ms) +
		   WARNING_INTERVAL_MS / AUTH_REFUSAL_LIMIT;
	refusal->warn_ms = node->now_ms + WARNING_INTERVAL_MS;
	node_warn(node, "ignoring %s: %s", address_string(&refusal->address),
		  reasons[refusal->reason]);
}

/* Its entry, or else a new one in the place of the oldest. */
static struct refusal *refusal_find(struct auth *auth,
				    const struct neighbour_key *from,
				    enum node_counter reason)
{
	struct refusal *oldest = auth->refusals;

	for (size_t i = 0; i < AUTH_REFUSAL_LIMIT; i++) {
		struct refusal *refusal = &auth->refusals[i];

		if (address_equal(&refusal->address, &from->address) &&
		    refusal->ifindex == from->ifindex &&
		    refusal->reason == reason)
			return refusal;
		if (refusal->heard_ms < oldest->heard_ms)
			oldest = refusal;
	}
	*oldest = (struct refusal){ from->address, from->ifindex, reason, 0,
				    0 };
	return oldest;
}

/*
 * An on-demand protocol may never speak to a stranger, who could then not see
 * why it has no route. So a notice is sent, but never in answer to one.
 */
static void auth_refuse(struct node *node, const struct neighbour_key *from,
			enum node_counter reason, bool is_notice)
{
	struct refusal *refusal = refusal_find(&node->auth, from, reason);

	node_count(node, reason);
	refusal->heard_ms = node->now_ms;
	refusal_warn(node, refusal);
	if (is_notice || node->now_ms < node->auth.notice_ms)
		return;
	node->auth.notice_ms = node->now_ms + NOTICE_INTERVAL_MS;
	auth_send_seal(node, NULL, &(struct seal){ .flags = SEAL_NOTICE });
}

static bool is_well_formed(const struct node *node,
			   const struct datagram *datagram)
{
	struct span messages;

	if (format_of(node, datagram) == SEAL_EXTENSION)
		return node->setup.protocol->check_datagram(node->state,
							    datagram);
	return packet_open(datagram->bytes, datagram->length, &messages);
}

static void auth_receive_plain(struct node *node,
			       const struct neighbour_key *from,
			       const struct datagram *datagram)
{
	if (!node->auth.keyring.count)
		node_dispatch(node, from, datagram);
	else if (is_well_formed(node, datagram))
		auth_refuse(node, from, NODE_UNAUTHENTICATED, false);
	else
		node_count(node, NODE_MALFORMED);
}

bool auth_is_genuine(const struct node *node, const struct neighbour_key *from,
		     const struct datagram *broadcast)
{
	const struct keyring *keyring = &node->auth.keyring;
	struct envelope envelope = { .format = format_of(node, broadcast),
				     .from = from->address };
	struct seal_place place;
	struct seal seal;

	return !keyring->count ||
	       (seal_read(&seal, &place, &envelope, broadcast) &&
		seal_verify(&place, &envelope, keyring, broadcast));
}

void auth_receive(struct node *node, const struct neighbour_key *from,
		  const struct datagram *datagram)
{
	const struct keyring *keyring = &node->auth.keyring;
	struct envelope envelope = { .format = format_of(node, datagram),
				     .from = from->address };
	struct datagram content = *datagram;
	struct seal_place place;
	struct seal seal;
	bool is_notice;

	if (!datagram->is_broadcast)
		envelope.to = *node_address(node);
	/* The last numbers of a plain message can look like an extension. */
	if (!seal_read(&seal, &place, &envelope, datagram) ||
	    (envelope.format == SEAL_EXTENSION &&
	     is_well_formed(node, datagram))) {
		auth_receive_plain(node, from, datagram);
		return;
	}
	content.length = place.content_length;
	is_notice = seal.flags & SEAL_NOTICE;
	if (!keyring->count && place.mac_count)
		auth_refuse(node, from, NODE_KEY_NEEDED, is_notice);
	else if (!keyring->count)
		return;
	else if (!place.mac_count)
		auth_refuse(node, from, NODE_UNAUTHENTICATED, is_notice);
	else if (!seal_verify(&place, &envelope, keyring, datagram))
		auth_refuse(node, from, NODE_WRONG_KEY, is_notice);
	else if (!is_notice)
		peer_receive(node, from, &seal, envelope.format, &content);
}
