// SPDX-License-Identifier: GPL-2.0-only
/*
 * Replay protection. As in RFC 8967, a challenge shows which index a sender has
 * now, and within an index each counter is accepted once. Unlike there, the
 * counter follows the sender's uptime, so it also tells a packet's age. That
 * makes it safe to keep the packet that caused a challenge, and to remember a
 * peer for ever: what it sent while out of range cannot be played back later.
 */
#include "marasd/auth/peer.h"

#include <stdlib.h>
#include <sys/param.h>

#include "marasd/auth/group.h"
#include "marasd/core/input.h"
#include "marasd/core/neighbour.h"

/* Well within the second that a route update may spend in transit. */
#define HOLD_MS 250
/* With optional keys a copy without a MAC follows each packet, but not always at once. */
#define PLAIN_COPY_MS 500
/* A packet whose counter makes it older than this needs a new challenge. */
#define LATE_MS 5000
/* A peer's clock may be slow by one part in this many. */
#define DRIFT 1024
#define JITTER_MS 10
#define PAUSE_MS 100
#define PAUSE_DOUBLINGS 7

struct arrival {
	struct mac_tlv mac_tlv;
	enum mac_framing framing;
	struct datagram content;
};

struct held {
	struct neighbour_key from;
	int64_t until_ms;
	struct arrival arrival;
	uint8_t bytes[];
};

enum verdict {
	VERDICT_NEW,
	VERDICT_REPLAYED,
	/* Only a challenge can tell. */
	VERDICT_UNPROVEN,
};

void peers_reset(struct node *node)
{
	struct auth *auth = node->auth;
	struct peer *peer;

	table_for_each(peer, &auth->peers)
		timer_stop(&peer->timer);
	group_reset(node);
	table_clear(&auth->peers);
	table_init(&auth->peers, sizeof(struct neighbour_key),
		   sizeof(struct peer), AUTH_PEER_LIMIT);
	auth->peers_ms = node->now_ms;
	for (size_t i = 0; i < AUTH_HELD_LIMIT; i++) {
		free(auth->held[i]);
		auth->held[i] = NULL;
	}
}

void peer_get_link_address(const struct node *node, struct neighbour *neighbour)
{
	const struct peer *peer = table_find(&node->auth->peers, neighbour);

	if (peer && peer->clock_ms)
		memcpy(neighbour->link_address, peer->link_address,
		       LINK_ADDRESS_LENGTH);
}

/*
 * The module knows an unknown sender's link address from the packet just heard,
 * so it is made a neighbour there for one packet, which saves waiting for ARP. No
 * route leads to it meanwhile.
 */
static void peer_send(struct peer *peer, struct mac_tlv *mac_tlv, bool to_all)
{
	struct node *node = peer->node;
	const struct platform_ops *platform = node->setup.platform;
	struct neighbour temporary = { .address = peer->key.address,
				       .ifindex = peer->key.ifindex };

	mac_tlv->target = peer->key.address;
	if (!to_all && table_find(&node->neighbours, &peer->key)) {
		auth_send_mac_tlv(node, &temporary, mac_tlv);
	} else if (!to_all &&
		   platform->set_neighbour(node->setup.context, &temporary)) {
		auth_send_mac_tlv(node, &temporary, mac_tlv);
		platform->delete_neighbour(node->setup.context, &temporary);
	} else {
		auth_send_mac_tlv(node, NULL, mac_tlv);
	}
}

static void peer_add_challenge(struct peer *peer, struct mac_tlv *mac_tlv)
{
	struct node *node = peer->node;

	auth_renew_nonce(node, peer->nonce, &peer->nonce_ms);
	mac_tlv->flags |= MAC_TLV_CHALLENGE;
	memcpy(mac_tlv->challenge, peer->nonce, sizeof(peer->nonce));
	peer->challenge_ms = node->now_ms +
			     (PAUSE_MS << MIN(peer->tries, PAUSE_DOUBLINGS));
	peer->tries++;
	timer_stop(&peer->timer);
	node_count(node, NODE_CHALLENGES);
}

/*
 * Every third try is a broadcast, in case the link address has changed. So is
 * the first where two nodes may share the address, since a unicast reaches
 * only one of them.
 */
static void peer_challenge(struct timer *timer)
{
	struct peer *peer = container_of(timer, struct peer, timer);
	struct mac_tlv mac_tlv = { 0 };

	if (!group_allows_single(peer->node)) {
		group_challenge(peer);
		return;
	}
	peer_add_challenge(peer, &mac_tlv);
	peer_send(peer, &mac_tlv,
		  peer->tries % 3 == 0 ||
			  (peer->is_contested && peer->tries == 1));
}

/* Only a received packet causes a challenge, so a link that has gone costs nothing. */
static void peer_schedule_challenge(struct peer *peer)
{
	struct node *node = peer->node;
	int64_t wait_ms = peer->challenge_ms - node->now_ms;

	/* In an address conflict, one node's defence soon follows the other's probe. */
	if (wait_ms > (peer->is_contested ? PAUSE_MS : 0))
		return;
	if (!timer_is_running(&peer->timer) &&
	    token_bucket_take(&node->auth->challenges, node,
			      AUTH_HANDSHAKES_PER_S))
		node_start_timer(node, &peer->timer,
				 MAX(wait_ms, 0) +
					 prng_below(&node->prng, JITTER_MS));
}

/* Two nodes authenticate each other in three packets. */
static void peer_reply(struct peer *peer, const struct arrival *arrival,
		       bool is_proven)
{
	struct mac_tlv mac_tlv = { .flags = MAC_TLV_REPLY };
	struct node *node = peer->node;

	if ((!is_proven && node->now_ms < peer->reply_ms) ||
	    !token_bucket_take(&node->auth->replies, node,
			       AUTH_HANDSHAKES_PER_S))
		return;
	peer->reply_ms = node->now_ms + PAUSE_MS / 2;
	memcpy(mac_tlv.reply, arrival->mac_tlv.challenge,
	       sizeof(mac_tlv.reply));
	node->setup.platform->link_address(
		node->setup.context, peer->key.ifindex, mac_tlv.link_address);
	/* Two that each answered a late reply with a challenge would never stop. */
	if (!is_proven && !(arrival->mac_tlv.flags & MAC_TLV_REPLY))
		peer_add_challenge(peer, &mac_tlv);
	peer_send(peer, &mac_tlv, arrival->content.is_broadcast);
}

/* Evicts a peer that never answered a challenge, or else the one heard longest ago. */
static void peers_evict(struct table *peers)
{
	struct peer *peer, *oldest = peers->entries[0];

	table_for_each(peer, peers)
		if (peer->clock_ms < oldest->clock_ms ||
		    (peer->clock_ms == oldest->clock_ms &&
		     peer->challenge_ms < oldest->challenge_ms))
			oldest = peer;
	timer_stop(&oldest->timer);
	table_remove(peers, oldest);
}

static struct peer *peer_add(struct node *node, const struct neighbour_key *key)
{
	struct table *peers = &node->auth->peers;
	struct peer *peer;

	if (peers->count == peers->limit) {
		if (!token_bucket_take(&node->auth->challenges, node,
				       AUTH_HANDSHAKES_PER_S))
			return NULL;
		node_count(node, NODE_TABLE_FULL);
		peers_evict(peers);
	}
	peer = table_add(peers, key);
	if (peer) {
		peer->node = node;
		peer->challenge_ms = node->now_ms;
		peer->timer.expire = peer_challenge;
	}
	return peer;
}

static bool peer_has_index(const struct peer *peer,
			   const struct mac_tlv *mac_tlv)
{
	return peer->clock_ms &&
	       memcmp(peer->index, mac_tlv->index, sizeof(peer->index)) == 0;
}

static enum verdict peer_check_counter(struct peer *peer,
				       const struct arrival *arrival)
{
	int64_t *min_counter =
		&peer->min_counter[arrival->framing]
				  [arrival->content.is_broadcast];
	int64_t passed_ms = peer->node->now_ms - peer->clock_ms;
	int64_t clock = peer->clock + passed_ms - passed_ms / DRIFT;
	int64_t counter = arrival->mac_tlv.counter;

	if (!peer_has_index(peer, &arrival->mac_tlv))
		return VERDICT_UNPROVEN;
	if (counter < *min_counter)
		return VERDICT_REPLAYED;
	if (counter < clock - LATE_MS)
		return VERDICT_UNPROVEN;
	*min_counter = counter + 1;
	peer->keys = arrival->mac_tlv.keys;
	if (counter >= clock) {
		peer->clock = counter;
		peer->clock_ms = peer->node->now_ms;
	}
	return VERDICT_NEW;
}

static bool peer_is_answered(const struct peer *peer,
			     const struct mac_tlv *mac_tlv)
{
	return mac_tlv->flags & MAC_TLV_REPLY &&
	       auth_nonce_matches(peer->node, peer->nonce, peer->nonce_ms,
				  mac_tlv->reply);
}

/*
 * The reply also proves the packets that the peer sent just before it, except
 * those that this node may have accepted before its own restart.
 */
static void peer_prove(struct peer *peer, const struct mac_tlv *mac_tlv)
{
	struct node *node = peer->node;
	struct neighbour *neighbour = table_find(&node->neighbours, &peer->key);
	int64_t min_counter = mac_tlv->counter -
			      MIN(HOLD_MS,
				  peer->nonce_ms - node->auth->peers_ms);
	bool is_same = peer_has_index(peer, mac_tlv);

	for (size_t framing = 0; framing < MAC_FRAMINGS; framing++)
		for (size_t is_broadcast = 0; is_broadcast < 2; is_broadcast++)
			if (!is_same ||
			    peer->min_counter[framing][is_broadcast] <
				    min_counter)
				peer->min_counter[framing][is_broadcast] =
					min_counter;
	memcpy(peer->index, mac_tlv->index, sizeof(peer->index));
	memcpy(peer->link_address, mac_tlv->link_address, LINK_ADDRESS_LENGTH);
	peer->clock = mac_tlv->counter;
	peer->clock_ms = node->now_ms;
	if (is_same)
		peer->is_contested = peer->has_other_index;
	/* The challenge stays open until the sender of the other index answers. */
	if (!is_same || !peer->has_other_index)
		peer->nonce_ms = 0;
	peer->has_other_index = false;
	peer->tries = 0;
	peer->group_tries = 0;
	peer->proven_ms = node->now_ms;
	peer->challenge_ms = node->now_ms + PAUSE_MS;
	timer_stop(&peer->timer);
	if (neighbour && memcmp(neighbour->link_address, peer->link_address,
				LINK_ADDRESS_LENGTH) != 0)
		neighbour_refresh(node, neighbour);
}

static void peer_hold(struct peer *peer, const struct arrival *arrival)
{
	struct auth *auth = peer->node->auth;
	size_t length = arrival->content.length;
	struct held *held = malloc(sizeof(*held) + length);

	if (!held)
		return;
	held->from = peer->key;
	held->until_ms = peer->node->now_ms + HOLD_MS;
	held->arrival = *arrival;
	held->arrival.content.bytes = memcpy(held->bytes,
					     arrival->content.bytes, length);
	free(auth->held[auth->held_next]);
	auth->held[auth->held_next] = held;
	auth->held_next = (auth->held_next + 1) % AUTH_HELD_LIMIT;
}

static void peer_release(struct peer *peer)
{
	struct node *node = peer->node;

	for (size_t i = 0; i < AUTH_HELD_LIMIT; i++) {
		size_t place = (node->auth->held_next + i) % AUTH_HELD_LIMIT;
		struct held *held = node->auth->held[place];

		if (!held ||
		    memcmp(&held->from, &peer->key, sizeof(peer->key)) != 0)
			continue;
		/* Packets with the other index wait for their own sender's answer. */
		if (peer->nonce_ms &&
		    !peer_has_index(peer, &held->arrival.mac_tlv))
			continue;
		node->auth->held[place] = NULL;
		if (node->now_ms <= held->until_ms &&
		    peer_check_counter(peer, &held->arrival) == VERDICT_NEW)
			node_dispatch(node, &peer->key, &held->arrival.content);
		free(held);
	}
}

/*
 * The reply is sent first, so that the peer trusts this node by the time that the
 * held packets are answered. The handshake's own counter is noted last, since it
 * would make the held packets look like replays.
 */
static void peer_receive_answer(struct peer *peer,
				const struct arrival *arrival)
{
	peer_prove(peer, &arrival->mac_tlv);
	if (arrival->mac_tlv.flags & MAC_TLV_CHALLENGE)
		peer_reply(peer, arrival, true);
	peer_release(peer);
	peer_check_counter(peer, arrival);
}

static void peer_receive_group(struct peer *peer, const struct arrival *arrival)
{
	const struct mac_tlv *mac_tlv = &arrival->mac_tlv;
	enum verdict verdict = peer_check_counter(peer, arrival);

	if (verdict == VERDICT_REPLAYED) {
		node_count(peer->node, NODE_REPLAYED);
	} else if (mac_tlv->flags & MAC_TLV_CHALLENGE) {
		group_owe_reply(peer, mac_tlv->challenge);
	} else if (verdict == VERDICT_UNPROVEN &&
		   group_is_answered(peer, mac_tlv)) {
		peer->nonce_ms = peer->node->auth->group_nonce_ms;
		peer_receive_answer(peer, arrival);
	}
}

bool peer_has_just_sent_mac(const struct node *node,
			    const struct neighbour_key *from)
{
	const struct peer *peer = table_find(&node->auth->peers, from);
	int64_t last_ms;

	if (!peer)
		return false;
	last_ms = node->auth->is_optional ? peer->accepted_ms : peer->heard_ms;
	return last_ms && node->now_ms - last_ms < PLAIN_COPY_MS;
}

void peer_receive(struct node *node, const struct neighbour_key *from,
		  const struct mac_tlv *mac_tlv, enum mac_framing framing,
		  const struct datagram *content)
{
	bool is_handshake = mac_tlv->flags &
			    (MAC_TLV_CHALLENGE | MAC_TLV_REPLY);
	bool is_group = address_equal(&mac_tlv->target, &from->address);
	struct peer *peer = table_find(&node->auth->peers, from);
	struct arrival arrival = { *mac_tlv, framing, *content };
	enum verdict verdict;

	if (is_handshake && !is_group && !node_is_self(node, &mac_tlv->target))
		return;
	if (!peer)
		peer = peer_add(node, from);
	if (!peer)
		return;
	peer->heard_ms = node->now_ms;
	if (is_handshake && is_group) {
		peer_receive_group(peer, &arrival);
		return;
	}
	if (peer_is_answered(peer, mac_tlv)) {
		peer_receive_answer(peer, &arrival);
		return;
	}
	verdict = peer_check_counter(peer, &arrival);
	if (verdict == VERDICT_REPLAYED) {
		node_count(node, NODE_REPLAYED);
	} else if (is_handshake) {
		if (mac_tlv->flags & MAC_TLV_CHALLENGE)
			peer_reply(peer, &arrival, verdict == VERDICT_NEW);
	} else if (verdict == VERDICT_NEW) {
		peer->accepted_ms = node->now_ms;
		node_dispatch(node, from, content);
	} else {
		node_count(node, NODE_UNPROVEN);
		peer->has_other_index |= peer->clock_ms &&
					 !peer_has_index(peer, mac_tlv);
		peer_hold(peer, &arrival);
		peer_schedule_challenge(peer);
	}
}
