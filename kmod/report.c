// SPDX-License-Identifier: GPL-2.0-only
/*
 * Frame reports and salvage. mac80211 returns a copy of a frame, marked
 * acknowledged or not, to the error queue of the socket that owns it, if that
 * socket has SOCK_WIFI_STATUS. So frames are handed to a socket of ours.
 *
 * The socket is in the first namespace, as a driver may hold a frame for longer
 * than any other lasts. No code of ours is attached to a frame, as a driver may
 * also hold it for longer than the module stays.
 */

#include <linux/bitfield.h>
#include <linux/net.h>
#include <linux/sizes.h>
#include <linux/workqueue.h>
#include <net/sock.h>

#include "compat.h"
#include "forward.h"
#include "message.h"
#include "neighbour.h"
#include "packet.h"
#include "report.h"
#include "trace.h"

/*
 * A report costs a copy and mac80211's fast path, so at high rates only a
 * sample is asked for. A local packet that we own no longer holds its sender
 * back, so fewer of those may be out at once.
 */
#define PENDING_MAX_LOCAL 8
#define PENDING_TIMEOUT HZ
#define BURST_MAX 50
#define BURST_LENGTH (HZ / 20)

#define BACKLOG 4
#define TELL_INTERVAL (HZ / 50)
#define DRAIN_BUDGET 64

/*
 * A frame's tag travels where a timestamp's key would. It holds the frame's
 * number among its neighbour's, and how many tries its packet has left, so
 * that a tag which got wiped on the way ends the salvage. It also names the
 * packet's gateway, if any: the FIB cannot be asked again as it was at first,
 * since a rule may have gone by where the packet came in.
 */
#define TAG_TRIES GENMASK(3, 0)
#define TAG_GATEWAY GENMASK(15, 4)
#define TAG_NUMBER GENMASK(31, 16)
static_assert(MARAS_NO_SALVAGE <= TAG_TRIES);

static struct socket *maras_socket;
static void (*maras_default_error_report)(struct sock *sk);

void maras_frames_init(struct maras_frames *frames)
{
	frames->burst_start = jiffies;
	frames->told = jiffies - TELL_INTERVAL;
}

/*
 * A frame that mac80211 drops brings no report, so counting reports would
 * leak. Instead, each one settles every frame that was asked about before it.
 */
static u16 maras_frames_pending(const struct maras_frames *frames)
{
	return atomic_read(&frames->asked) - READ_ONCE(frames->settled);
}

static void maras_frames_settle(struct maras_frames *frames, u16 number)
{
	u16 later = atomic_read(&frames->asked) - number;

	if (later >= maras_frames_pending(frames))
		return;
	WRITE_ONCE(frames->settled, number);
	WRITE_ONCE(frames->progress, jiffies);
}

u16 maras_frames_queued(const struct maras_frames *frames)
{
	unsigned int oldest = (READ_ONCE(frames->settled) + 1) %
			      MARAS_PENDING_MAX;

	if (!maras_frames_pending(frames) ||
	    jiffies - READ_ONCE(frames->progress) > PENDING_TIMEOUT)
		return 0;
	return READ_ONCE(frames->sent) - READ_ONCE(frames->sent_before[oldest]);
}

static bool maras_frames_have_room(struct maras_frames *frames, int most)
{
	unsigned long now = jiffies;

	/* A full-MAC driver never reports. */
	if (now - READ_ONCE(frames->progress) > PENDING_TIMEOUT)
		maras_frames_settle(frames, atomic_read(&frames->asked));
	if (!maras_frames_pending(frames))
		WRITE_ONCE(frames->progress, now);
	if (now - READ_ONCE(frames->burst_start) >= BURST_LENGTH) {
		atomic_set(&frames->burst, 0);
		WRITE_ONCE(frames->burst_start, now);
	}
	return maras_frames_pending(frames) < most &&
	       atomic_read(&frames->burst) < BURST_MAX;
}

static bool maras_sender_expects_word(const struct sk_buff *skb)
{
	struct sock *sk = skb->sk;

	return skb_shinfo(skb)->tx_flags & SKBTX_ANY_TSTAMP ||
	       (sk && sk_fullsock(sk) && sock_flag(sk, SOCK_WIFI_STATUS));
}

/* Never 0, and distinct for addresses that lie close together. */
static u32 maras_gateway_tag(const struct in6_addr *gateway)
{
	return ntohl((__force __be32)ipv6_addr_hash(gateway)) %
		       FIELD_MAX(TAG_GATEWAY) +
	       1;
}

static u32 maras_gateway_note(struct maras_mesh *mesh,
			      const struct maras_key *key,
			      const struct sk_buff *skb)
{
	struct in6_addr *slot;
	struct maras_key ends;
	u32 tag;

	maras_ends_of(skb, &ends);
	if (ipv6_addr_equal(&ends.destination, &key->destination))
		return 0;
	tag = maras_gateway_tag(&key->destination);
	slot = &mesh->gateways.slots[tag % MARAS_GATEWAY_SLOTS];
	if (!ipv6_addr_equal(slot, &key->destination))
		*slot = key->destination;
	return tag;
}

static bool maras_gateway_recall(struct maras_mesh *mesh, u32 tag,
				 struct maras_key *key)
{
	if (!tag)
		return true;
	key->destination = mesh->gateways.slots[tag % MARAS_GATEWAY_SLOTS];
	return maras_gateway_tag(&key->destination) == tag;
}

void maras_report_ask(struct maras_neighbour *neighbour,
		      const struct maras_key *key, struct sk_buff *skb,
		      unsigned int failures)
{
	int most = skb->sk ? PENDING_MAX_LOCAL : MARAS_PENDING_MAX;
	struct maras_frames *frames = &neighbour->frames;
	u16 number, sent = READ_ONCE(frames->sent);
	u32 gateway;

	WRITE_ONCE(frames->sent, sent + 1);
	/* Clones share what is written below, and TCP keeps one to resend. */
	if (!maras_frames_have_room(frames, most) ||
	    maras_sender_expects_word(skb) || skb_unclone(skb, GFP_ATOMIC))
		return;
	atomic_inc(&frames->burst);
	number = atomic_inc_return(&frames->asked);
	WRITE_ONCE(frames->sent_before[number % MARAS_PENDING_MAX], sent);
	gateway = maras_gateway_note(neighbour->mesh, key, skb);
	skb_shinfo(skb)->tskey = FIELD_PREP(TAG_NUMBER, number) |
				 FIELD_PREP(TAG_GATEWAY, gateway) |
				 FIELD_PREP(TAG_TRIES,
					    MARAS_NO_SALVAGE - failures);
	skb_shinfo(skb)->tx_flags |= MARAS_SKBTX_WIFI_STATUS;
	skb_set_owner_w(skb, maras_socket->sk);
}

static struct dst_entry *maras_route_to(struct net *net,
					const struct sk_buff *skb,
					const struct in6_addr *node, int oif)
{
	struct flowi4 flow = { .flowi4_oif = oif, .flowi4_mark = skb->mark };
	struct rtable *rt;

	if (maras_is_ipv6(skb))
		return maras_ipv6_route(net, node, oif, skb->mark);
	flow.daddr = maras_address_is_ipv6(node) ? ip_hdr(skb)->daddr :
						   node->s6_addr32[3];
	rt = __ip_route_output_key(net, &flow);
	return IS_ERR(rt) ? NULL : &rt->dst;
}

/* A packet that has to wait needs a dst, for the ICMP error that may follow. */
static bool maras_restore_dst(struct maras_mesh *mesh, struct sk_buff *skb,
			      const struct in6_addr *node)
{
	struct dst_entry *dst;

	/* The prefix's route may name another of the mesh's interfaces. */
	dst = maras_route_to(mesh->net, skb, node, skb->dev->ifindex) ?:
		      maras_route_to(mesh->net, skb, node, 0);
	skb_dst_drop(skb);
	skb_dst_set(skb, dst);
	return dst;
}

/* Makes of the radio's copy the packet that it was at the hook. */
static bool maras_restore_packet(struct sk_buff *skb)
{
	unsigned int header = maras_is_ipv6(skb) ? sizeof(struct ipv6hdr) :
						   sizeof(struct iphdr);

	if (!pskb_may_pull(skb, ETH_HLEN + header) ||
	    skb_unclone(skb, GFP_ATOMIC))
		return false;
	skb_pull(skb, ETH_HLEN);
	skb_reset_network_header(skb);
	memset(skb->cb, 0, sizeof(skb->cb));
	skb->pkt_type = PACKET_HOST;
	maras_skb_clear_verdict(skb);
	skb_shinfo(skb)->tx_flags &= ~MARAS_SKBTX_WIFI_STATUS;
	skb_clear_tstamp(skb);
	return true;
}

static bool maras_may_salvage(const struct maras_neighbour *neighbour,
			      unsigned int failures)
{
	/* A lone failure in a standing queue is overload, which salvage feeds. */
	return maras_has(neighbour->mesh, MARAS_F_SALVAGE) &&
	       failures < MARAS_NO_SALVAGE && !neighbour->frames.backlogged;
}

static void maras_salvage(struct maras_neighbour *neighbour,
			  struct sk_buff *skb, u32 tag)
{
	unsigned int failures = MARAS_NO_SALVAGE - FIELD_GET(TAG_TRIES, tag) +
				1;
	struct maras_mesh *mesh = neighbour->mesh;
	struct maras_key key = {};

	if (!maras_restore_packet(skb)) {
		maras_count_loss(mesh, &key, MARAS_C_DROP_FRAME_FAILED);
		kfree_skb(skb);
		return;
	}
	maras_ends_of(skb, &key);
	if (!maras_may_salvage(neighbour, failures) ||
	    !maras_gateway_recall(mesh, FIELD_GET(TAG_GATEWAY, tag), &key) ||
	    !maras_restore_dst(mesh, skb, &key.destination)) {
		maras_drop(mesh, skb, MARAS_C_DROP_FRAME_FAILED);
		return;
	}
	maras_mark_copy(mesh, skb);
	maras_count(mesh, MARAS_C_SALVAGED);
	trace_maras_salvage(neighbour, &key, skb, failures);
	maras_forward(mesh, maras_route_lookup(mesh, &key), &key, skb,
		      failures);
}

static void maras_note_failure(struct maras_neighbour *neighbour)
{
	struct maras_frames *frames = &neighbour->frames;
	bool news = jiffies - frames->told >= TELL_INTERVAL;

	WRITE_ONCE(frames->failed, frames->failed + 1);
	if (maras_has(neighbour->mesh, MARAS_F_SALVAGE) &&
	    !READ_ONCE(neighbour->failed)) {
		WRITE_ONCE(neighbour->failed, true);
		news = true;
	}
	if (news) {
		frames->told = jiffies;
		maras_tell_frame_failed(neighbour);
	}
}

/* Until a neighbour vouches for it, skb->dev may point to a freed device. */
static void maras_report_read(struct sk_buff *skb)
{
	u32 tag = skb_shinfo(skb)->tskey;
	struct maras_neighbour *neighbour = NULL;
	struct maras_frames *frames;

	skb_orphan(skb);
	if (skb_headlen(skb) >= ETH_HLEN) {
		skb->protocol = ((struct ethhdr *)skb->data)->h_proto;
		neighbour = maras_neighbour_by_link(skb->dev, skb->data,
						    maras_is_ipv6(skb));
	}
	if (!neighbour) {
		consume_skb(skb);
		return;
	}
	frames = &neighbour->frames;
	maras_frames_settle(frames, FIELD_GET(TAG_NUMBER, tag));

	if (maras_skb_is_acked(skb)) {
		WRITE_ONCE(frames->acked, frames->acked + 1);
		frames->backlogged = maras_frames_pending(frames) >= BACKLOG;
		consume_skb(skb);
		return;
	}
	maras_note_failure(neighbour);
	/* A control packet is for that neighbour alone, and is no data lost. */
	if (FIELD_GET(TAG_TRIES, tag))
		maras_salvage(neighbour, skb, tag);
	else
		consume_skb(skb);
	frames->backlogged = false;
}

static void maras_reports_drain(struct work_struct *work)
{
	struct sk_buff_head *reports = &maras_socket->sk->sk_error_queue;
	unsigned int budget = DRAIN_BUDGET;
	struct sk_buff *skb;

	rcu_read_lock();
	local_bh_disable();
	while (budget && (skb = skb_dequeue(reports))) {
		maras_report_read(skb);
		budget--;
	}
	local_bh_enable();
	rcu_read_unlock();
	if (!budget)
		queue_work(system_highpri_wq, work);
}

static DECLARE_WORK(maras_report_work, maras_reports_drain);

/* The driver may hold locks that transmitting needs, so only wake the work. */
static void maras_report_queued(struct sock *sk)
{
	queue_work(system_highpri_wq, &maras_report_work);
}

int __init maras_report_init(void)
{
	int err = sock_create_kern(&init_net, PF_INET, SOCK_DGRAM, IPPROTO_UDP,
				   &maras_socket);
	struct sock *sk;

	if (err)
		return err;
	sk = maras_socket->sk;
	sock_set_flag(sk, SOCK_WIFI_STATUS);
	sk->sk_rcvbuf = SZ_4M;
	maras_default_error_report = sk->sk_error_report;
	sk->sk_error_report = maras_report_queued;
	return 0;
}

/* Frames that are still in a driver keep the socket alive, but not our code. */
void maras_report_exit(void)
{
	WRITE_ONCE(maras_socket->sk->sk_error_report,
		   maras_default_error_report);
	/* mac80211 reports with bottom halves off, which RCU waits for. */
	synchronize_rcu();
	cancel_work_sync(&maras_report_work);
	sock_release(maras_socket);
}
