// SPDX-License-Identifier: GPL-2.0-only
/*
 * Frame reports and salvage. mac80211 returns a copy of a frame, marked
 * acknowledged or not, to the error queue of the socket that owns it, if that
 * socket has SOCK_WIFI_STATUS. So frames are handed to a socket of ours.
 *
 * Nothing else of ours survives the trip, so there is one socket for each
 * number of failures, and the owner says how often a packet has failed. The
 * sockets are in the first namespace, as a driver may hold a frame for longer
 * than any other lasts.
 */

#include <linux/net.h>
#include <linux/sizes.h>
#include <linux/workqueue.h>
#include <net/sock.h>

#include "compat.h"
#include "forward.h"
#include "interface.h"
#include "message.h"
#include "neighbour.h"
#include "report.h"

/*
 * A report costs a copy and mac80211's fast path, so at high rates only a
 * sample is asked for. A local packet that we own no longer holds its sender
 * back, so fewer of those may be out at once.
 */
#define PENDING_MAX 64
#define PENDING_MAX_LOCAL 8
#define PENDING_TIMEOUT HZ
#define BURST_MAX 50
#define BURST_LENGTH (HZ / 20)

#define TELL_INTERVAL (HZ / 50)
#define DRAIN_BUDGET 64

static struct socket *maras_sockets[MARAS_NO_SALVAGE + 1];
static void (*maras_default_error_report)(struct sock *sk);

void maras_frames_init(struct maras_frames *frames)
{
	frames->burst_start = jiffies;
	frames->told = jiffies - TELL_INTERVAL;
}

static bool maras_frames_have_room(struct maras_frames *frames, int most)
{
	unsigned long now = jiffies;

	/* A frame that mac80211 drops, or a full-MAC driver sends, has none. */
	if (!atomic_read(&frames->pending) ||
	    now - READ_ONCE(frames->progress) > PENDING_TIMEOUT) {
		atomic_set(&frames->pending, 0);
		WRITE_ONCE(frames->progress, now);
	}
	if (now - READ_ONCE(frames->burst_start) >= BURST_LENGTH) {
		atomic_set(&frames->burst, 0);
		WRITE_ONCE(frames->burst_start, now);
	}
	return atomic_read(&frames->pending) < most &&
	       atomic_read(&frames->burst) < BURST_MAX;
}

static bool maras_sender_expects_word(const struct sk_buff *skb)
{
	struct sock *sk = skb->sk;

	return skb_shinfo(skb)->tx_flags & SKBTX_ANY_TSTAMP ||
	       (sk && sk_fullsock(sk) && sock_flag(sk, SOCK_WIFI_STATUS));
}

void maras_report_ask(struct maras_frames *frames, struct sk_buff *skb,
		      unsigned int failures)
{
	int most = skb->sk ? PENDING_MAX_LOCAL : PENDING_MAX;

	if (!maras_frames_have_room(frames, most) ||
	    maras_sender_expects_word(skb) || maras_skb_ask_wifi_status(skb))
		return;
	skb_set_owner_w(skb, maras_sockets[failures]->sk);
	atomic_inc(&frames->asked);
	atomic_inc(&frames->pending);
	atomic_inc(&frames->burst);
}

/* Makes of the radio's copy the packet that it was at the hook. */
static int maras_restore_packet(struct maras_mesh *mesh, struct sk_buff *skb)
{
	struct flowi4 flow = { .flowi4_mark = skb->mark };
	struct rtable *rt;

	if (!pskb_may_pull(skb, ETH_HLEN + sizeof(struct iphdr)))
		return -EINVAL;
	skb_pull(skb, ETH_HLEN);
	skb_reset_network_header(skb);
	memset(skb->cb, 0, sizeof(skb->cb));
	skb->pkt_type = PACKET_HOST;
	skb_clear_tstamp(skb);
	maras_skb_forget_wifi_status(skb);

	flow.daddr = ip_hdr(skb)->daddr;
	flow.flowi4_oif = skb->dev->ifindex;
	rt = __ip_route_output_key(mesh->net, &flow);
	if (IS_ERR(rt))
		return PTR_ERR(rt);
	skb_dst_drop(skb);
	skb_dst_set(skb, &rt->dst);
	if (!maras_is_node(mesh, skb->dev, maras_key_of(skb).destination))
		return -ENETUNREACH;
	return 0;
}

static void maras_salvage(struct maras_mesh *mesh, struct sk_buff *skb,
			  unsigned int failures)
{
	if (!maras_has(mesh, MARAS_F_SALVAGE) || failures == MARAS_NO_SALVAGE ||
	    maras_restore_packet(mesh, skb)) {
		maras_drop(mesh, skb, MARAS_C_DROP_FRAME_FAILED);
		return;
	}
	maras_count(mesh, MARAS_C_SALVAGED);
	maras_forward(mesh, maras_route_lookup(mesh, maras_key_of(skb)), skb,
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
static void maras_report_read(struct sk_buff *skb, unsigned int failures)
{
	struct maras_neighbour *neighbour = NULL;
	struct maras_frames *frames;

	skb_orphan(skb);
	if (skb_headlen(skb) >= ETH_HLEN)
		neighbour = maras_neighbour_by_link(skb->dev, skb->data);
	if (!neighbour) {
		consume_skb(skb);
		return;
	}
	frames = &neighbour->frames;
	atomic_add_unless(&frames->pending, -1, 0);
	WRITE_ONCE(frames->progress, jiffies);

	if (skb->wifi_acked) {
		WRITE_ONCE(frames->acked, frames->acked + 1);
		consume_skb(skb);
		return;
	}
	maras_note_failure(neighbour);
	/* A control packet is for that neighbour alone, and is no data lost. */
	if (failures == MARAS_NO_SALVAGE)
		consume_skb(skb);
	else
		maras_salvage(neighbour->mesh, skb, failures + 1);
}

static void maras_reports_drain(struct work_struct *work)
{
	unsigned int failures, budget = DRAIN_BUDGET;
	struct sk_buff *skb;

	rcu_read_lock();
	local_bh_disable();
	for (failures = 0; failures < ARRAY_SIZE(maras_sockets); failures++) {
		struct sock *sk = maras_sockets[failures]->sk;

		while (budget && (skb = skb_dequeue(&sk->sk_error_queue))) {
			maras_report_read(skb, failures);
			budget--;
		}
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

static void maras_sockets_release(unsigned int count)
{
	while (count--)
		sock_release(maras_sockets[count]);
}

int __init maras_report_init(void)
{
	unsigned int i;

	for (i = 0; i < ARRAY_SIZE(maras_sockets); i++) {
		int err = sock_create_kern(&init_net, PF_INET, SOCK_DGRAM,
					   IPPROTO_UDP, &maras_sockets[i]);
		struct sock *sk;

		if (err) {
			maras_sockets_release(i);
			return err;
		}
		sk = maras_sockets[i]->sk;
		sock_set_flag(sk, SOCK_WIFI_STATUS);
		sk->sk_rcvbuf = SZ_4M;
		maras_default_error_report = sk->sk_error_report;
		sk->sk_error_report = maras_report_queued;
	}
	return 0;
}

/* Frames that are still in a driver keep the sockets alive, but not our code. */
void maras_report_exit(void)
{
	unsigned int i;

	for (i = 0; i < ARRAY_SIZE(maras_sockets); i++)
		WRITE_ONCE(maras_sockets[i]->sk->sk_error_report,
			   maras_default_error_report);
	/* mac80211 reports with bottom halves off, which RCU waits for. */
	synchronize_rcu();
	cancel_work_sync(&maras_report_work);
	maras_sockets_release(ARRAY_SIZE(maras_sockets));
}
