// SPDX-License-Identifier: GPL-2.0-only
/* Exchanges frames and TX status with mac80211_hwsim, in batches. */
#include "net/radio/hwsim.h"

#include <errno.h>
#include <stdlib.h>
#include <string.h>
#include <sys/socket.h>
#include <unistd.h>

#include "lib/os/netlink.h"
#include "util/memory.h"

/* The kernel exports no header for these; its own is mac80211_hwsim.h. */
enum {
	HWSIM_CMD_REGISTER = 1,
	HWSIM_CMD_FRAME = 2,
	HWSIM_CMD_TX_INFO_FRAME = 3,
	HWSIM_CMD_NEW_RADIO = 4,
	HWSIM_CMD_ADD_MAC_ADDR = 7,
	HWSIM_CMD_DEL_MAC_ADDR = 8,
	/* From scripts/uml/hwsim.patch. */
	HWSIM_CMD_SET_UP = 200,
	HWSIM_CMD_REPORT = 201,
	HWSIM_CMD_SURVEY = 202,
	HWSIM_CMD_DROPPED = 203,
};

enum {
	HWSIM_ATTR_ADDR_RECEIVER = 1,
	HWSIM_ATTR_ADDR_TRANSMITTER = 2,
	HWSIM_ATTR_FRAME = 3,
	HWSIM_ATTR_FLAGS = 4,
	HWSIM_ATTR_RX_RATE = 5,
	HWSIM_ATTR_SIGNAL = 6,
	HWSIM_ATTR_TX_INFO = 7,
	HWSIM_ATTR_COOKIE = 8,
	HWSIM_ATTR_CHANNELS = 9,
	HWSIM_ATTR_REG_CUSTOM_REG = 12,
	HWSIM_ATTR_DESTROY_RADIO_ON_CLOSE = 16,
	HWSIM_ATTR_FREQ = 19,
	HWSIM_ATTR_TX_INFO_FLAGS = 21,
	HWSIM_ATTR_PERM_ADDR = 22,
};

#define HWSIM_TX_STAT_ACK (1 << 2)
#define HWSIM_TX_STAT_NONE (1 << 18)
#define HWSIM_TX_STAT_SEND_BAR (1 << 19)
/* The first of hwsim's own regulatory domains, which allows cells at 5 GHz. */
#define HWSIM_WORLD_DOMAIN 0

struct wire_rate {
	int8_t index;
	uint8_t tries;
};

struct wire_rate_flags {
	int8_t index;
	uint16_t flags;
} __attribute__((packed));

/* The driver allocates less than this for a message, whatever the frame. */
#define MESSAGE_BYTES 8192
#define MESSAGES_PER_READ 64
#define OUTPUT_BYTES (128 * 1024)
/* Only what is queued is ever allocated. */
#define RECEIVE_BUFFER_BYTES (512 * 1024 * 1024)

struct hwsim {
	struct nl_sock *socket;
	int family;
	pid_t pid;

	struct mmsghdr headers[MESSAGES_PER_READ];
	struct iovec vectors[MESSAGES_PER_READ];
	_Alignas(struct nlmsghdr)
		uint8_t input[MESSAGES_PER_READ][MESSAGE_BYTES];

	_Alignas(struct nlmsghdr) uint8_t output[OUTPUT_BYTES];
	size_t output_bytes;
	int output_errno;

	/* How many addresses each radio answers to. */
	uint8_t addresses[UINT16_MAX + 1];
};

/*
 * The name by which the driver knows a radio, which never goes on the air. It
 * must be unique on the machine, and two labs may run there at once.
 */
static void radio_handle(const struct hwsim *hwsim, unsigned int radio,
			 uint8_t handle[ETH_ALEN])
{
	handle[0] = 0x46;
	handle[1] = hwsim->pid >> 16;
	handle[2] = hwsim->pid >> 8;
	handle[3] = hwsim->pid;
	handle[4] = radio >> 8;
	handle[5] = radio;
}

static struct nl_msg *hwsim_request(const struct hwsim *hwsim, int command)
{
	return netlink_require(netlink_generic(hwsim->family, 1, command, 0));
}

static int become_medium(struct hwsim *hwsim, struct error *error)
{
	const int bytes = RECEIVE_BUFFER_BYTES;
	/* The send buffer bounds one write, and libnl has made it small. */
	const int send_bytes = OUTPUT_BYTES;

	hwsim->socket = netlink_open(NETLINK_GENERIC);
	if (!hwsim->socket)
		return error_set(error, "cannot open a netlink socket: %m");
	hwsim->family = netlink_family(hwsim->socket, "MAC80211_HWSIM");
	if (hwsim->family < 0)
		return error_set(
			error,
			"this kernel has no MAC80211_HWSIM; run in a guest with \"--place qemu\"");
	if (setsockopt(hwsim_fd(hwsim), SOL_SOCKET, SO_RCVBUFFORCE, &bytes,
		       sizeof(bytes)) ||
	    setsockopt(hwsim_fd(hwsim), SOL_SOCKET, SO_SNDBUFFORCE, &send_bytes,
		       sizeof(send_bytes)))
		return error_set(error,
				 "cannot enlarge the medium's buffer: %m");
	return netlink_call(hwsim->socket,
			    hwsim_request(hwsim, HWSIM_CMD_REGISTER),
			    "become hwsim's medium", error);
}

struct hwsim *hwsim_open(struct error *error)
{
	struct hwsim *hwsim = xcalloc(1, sizeof(*hwsim));

	hwsim->pid = getpid();
	for (int i = 0; i < MESSAGES_PER_READ; i++) {
		hwsim->vectors[i].iov_base = hwsim->input[i];
		hwsim->vectors[i].iov_len = MESSAGE_BYTES;
		hwsim->headers[i].msg_hdr.msg_iov = &hwsim->vectors[i];
		hwsim->headers[i].msg_hdr.msg_iovlen = 1;
	}
	if (become_medium(hwsim, error)) {
		hwsim_close(hwsim);
		return NULL;
	}
	return hwsim;
}

void hwsim_close(struct hwsim *hwsim)
{
	if (hwsim)
		nl_socket_free(hwsim->socket);
	free(hwsim);
}

int hwsim_fd(const struct hwsim *hwsim)
{
	return nl_socket_get_fd(hwsim->socket);
}

int hwsim_add_radio(struct hwsim *hwsim, unsigned int radio,
		    struct error *error)
{
	struct nl_msg *request = hwsim_request(hwsim, HWSIM_CMD_NEW_RADIO);
	uint8_t handle[ETH_ALEN];

	radio_handle(hwsim, radio, handle);
	nla_put(request, HWSIM_ATTR_PERM_ADDR, sizeof(handle), handle);
	nla_put_u32(request, HWSIM_ATTR_CHANNELS, 1);
	nla_put_u32(request, HWSIM_ATTR_REG_CUSTOM_REG, HWSIM_WORLD_DOMAIN);
	nla_put_flag(request, HWSIM_ATTR_DESTROY_RADIO_ON_CLOSE);
	return netlink_call(hwsim->socket, request, "make a radio", error);
}

bool hwsim_set_up(struct hwsim *hwsim, unsigned int radio, bool is_paced)
{
	struct nl_msg *request = hwsim_request(hwsim, HWSIM_CMD_SET_UP);
	uint8_t handle[ETH_ALEN];

	radio_handle(hwsim, radio, handle);
	nla_put(request, HWSIM_ATTR_ADDR_TRANSMITTER, sizeof(handle), handle);
	nla_put_u32(request, HWSIM_ATTR_FRAME, is_paced);
	return !netlink_exchange(hwsim->socket, request, NULL, NULL);
}

static unsigned int transmitter(struct nlattr **found)
{
	const uint8_t *handle = nla_data(found[HWSIM_ATTR_ADDR_TRANSMITTER]);

	return handle[4] << 8 | handle[5];
}

static void parse_rates(struct nlattr **found,
			struct hwsim_rate rates[HWSIM_RATES])
{
	struct wire_rate_flags flags[HWSIM_RATES] = { 0 };
	struct wire_rate tries[HWSIM_RATES] = { 0 };

	nla_memcpy(tries, found[HWSIM_ATTR_TX_INFO], sizeof(tries));
	nla_memcpy(flags, found[HWSIM_ATTR_TX_INFO_FLAGS], sizeof(flags));
	for (int i = 0; i < HWSIM_RATES; i++)
		rates[i] = (struct hwsim_rate){ tries[i].index, tries[i].tries,
						flags[i].flags };
}

static bool parse_frame(struct nlattr **found, struct hwsim_frame *frame)
{
	if (!found[HWSIM_ATTR_FRAME])
		return false;
	*frame = (struct hwsim_frame){
		.radio = transmitter(found),
		.cookie = netlink_get_number(found[HWSIM_ATTR_COOKIE]),
		.flags = netlink_get_number(found[HWSIM_ATTR_FLAGS]),
		.frequency_mhz = netlink_get_number(found[HWSIM_ATTR_FREQ]),
		.bytes = nla_len(found[HWSIM_ATTR_FRAME]),
		.data = nla_data(found[HWSIM_ATTR_FRAME]),
		.is_dropped = !found[HWSIM_ATTR_COOKIE],
	};
	parse_rates(found, frame->rates);
	return true;
}

/*
 * Returns whether the message was a frame. Messages of another type refuse a
 * delivery to a radio that is idle or on another channel.
 */
static bool read_message(struct hwsim *hwsim, struct nlmsghdr *header,
			 struct hwsim_frame *frame)
{
	struct nlattr *found[HWSIM_ATTR_TX_INFO_FLAGS + 1];

	if (header->nlmsg_type != hwsim->family ||
	    genlmsg_parse(header, 0, found, HWSIM_ATTR_TX_INFO_FLAGS, NULL) ||
	    !found[HWSIM_ATTR_ADDR_TRANSMITTER])
		return false;
	switch (genlmsg_hdr(header)->cmd) {
	case HWSIM_CMD_FRAME:
	case HWSIM_CMD_DROPPED:
		return parse_frame(found, frame);
	case HWSIM_CMD_ADD_MAC_ADDR:
		hwsim->addresses[transmitter(found)]++;
		return false;
	case HWSIM_CMD_DEL_MAC_ADDR:
		hwsim->addresses[transmitter(found)]--;
		return false;
	default:
		return false;
	}
}

bool hwsim_radio_is_up(const struct hwsim *hwsim, unsigned int radio)
{
	return hwsim->addresses[radio];
}

int hwsim_receive(struct hwsim *hwsim,
		  void (*take)(void *context, const struct hwsim_frame *frame),
		  void *context, struct error *error)
{
	int count = recvmmsg(hwsim_fd(hwsim), hwsim->headers, MESSAGES_PER_READ,
			     MSG_DONTWAIT, NULL);

	if (count < 0 && errno == ENOBUFS)
		return error_set(
			error,
			"the medium fell behind its radios and lost frames; run in virtual time with \"--place uml\"");
	if (count < 0 && errno != EAGAIN)
		return error_set(error, "the medium cannot read frames: %m");
	for (int i = 0; i < count; i++) {
		struct nlmsghdr *header = (struct nlmsghdr *)hwsim->input[i];
		struct hwsim_frame frame;

		if (nlmsg_ok(header, (int)hwsim->headers[i].msg_len) &&
		    read_message(hwsim, header, &frame))
			take(context, &frame);
	}
	return 0;
}

static void write_output(struct hwsim *hwsim)
{
	if (hwsim->output_bytes &&
	    send(hwsim_fd(hwsim), hwsim->output, hwsim->output_bytes, 0) < 0)
		hwsim->output_errno = errno;
	hwsim->output_bytes = 0;
}

/* libnl would take a page and a system call for each message. */
static struct nlmsghdr *begin_message(struct hwsim *hwsim, uint8_t command)
{
	struct nlmsghdr *header;

	if (hwsim->output_bytes > OUTPUT_BYTES - 2 * MESSAGE_BYTES)
		write_output(hwsim);
	header = (struct nlmsghdr *)(hwsim->output + hwsim->output_bytes);
	*header = (struct nlmsghdr){
		.nlmsg_len = NLMSG_LENGTH(GENL_HDRLEN),
		.nlmsg_type = hwsim->family,
		.nlmsg_flags = NLM_F_REQUEST,
	};
	*genlmsg_hdr(header) = (struct genlmsghdr){ .cmd = command };
	hwsim->output_bytes += header->nlmsg_len;
	return header;
}

static void put(struct hwsim *hwsim, struct nlmsghdr *header, uint16_t type,
		const void *value, size_t bytes)
{
	struct nlattr *attribute = nlmsg_tail(header);

	*attribute = (struct nlattr){ NLA_HDRLEN + bytes, type };
	memcpy(attribute + 1, value, bytes);
	header->nlmsg_len += NLA_ALIGN(attribute->nla_len);
	hwsim->output_bytes += NLA_ALIGN(attribute->nla_len);
}

static void put_32(struct hwsim *hwsim, struct nlmsghdr *header, uint16_t type,
		   uint32_t value)
{
	put(hwsim, header, type, &value, sizeof(value));
}

void hwsim_deliver(struct hwsim *hwsim, const struct hwsim_frame *frame,
		   unsigned int radio, unsigned int rate_index, int signal_dbm)
{
	struct nlmsghdr *header = begin_message(hwsim, HWSIM_CMD_FRAME);
	uint8_t handle[ETH_ALEN];

	radio_handle(hwsim, radio, handle);
	put(hwsim, header, HWSIM_ATTR_ADDR_RECEIVER, handle, sizeof(handle));
	put(hwsim, header, HWSIM_ATTR_FRAME, frame->data, frame->bytes);
	put_32(hwsim, header, HWSIM_ATTR_RX_RATE, rate_index);
	put_32(hwsim, header, HWSIM_ATTR_SIGNAL, signal_dbm);
	put_32(hwsim, header, HWSIM_ATTR_FREQ, frame->frequency_mhz);
}

static struct nlmsghdr *begin_for_sender(struct hwsim *hwsim, uint8_t command,
					 unsigned int radio)
{
	struct nlmsghdr *header = begin_message(hwsim, command);
	uint8_t handle[ETH_ALEN];

	radio_handle(hwsim, radio, handle);
	put(hwsim, header, HWSIM_ATTR_ADDR_TRANSMITTER, handle, sizeof(handle));
	return header;
}

void hwsim_give_status(struct hwsim *hwsim, const struct hwsim_frame *frame,
		       const struct hwsim_status *status)
{
	static const uint32_t flags_of_verdict[] = {
		[HWSIM_ACKNOWLEDGED] = HWSIM_TX_STAT_ACK,
		[HWSIM_NO_VERDICT] = HWSIM_TX_STAT_NONE,
	};
	struct nlmsghdr *header =
		begin_for_sender(hwsim, HWSIM_CMD_TX_INFO_FRAME, frame->radio);
	struct wire_rate rates[HWSIM_RATES];

	for (int i = 0; i < HWSIM_RATES; i++)
		rates[i] = (struct wire_rate){ status->rates[i].index,
					       status->rates[i].tries };
	put(hwsim, header, HWSIM_ATTR_COOKIE, &frame->cookie,
	    sizeof(frame->cookie));
	put(hwsim, header, HWSIM_ATTR_TX_INFO, rates, sizeof(rates));
	put_32(hwsim, header, HWSIM_ATTR_FLAGS,
	       frame->flags | flags_of_verdict[status->verdict] |
		       status->requests_block_ack * HWSIM_TX_STAT_SEND_BAR);
	put_32(hwsim, header, HWSIM_ATTR_SIGNAL, status->signal_dbm);
}

void hwsim_report(struct hwsim *hwsim, unsigned int radio,
		  const struct hwsim_report *report)
{
	put(hwsim, begin_for_sender(hwsim, HWSIM_CMD_REPORT, radio),
	    HWSIM_ATTR_FRAME, report, sizeof(*report));
}

void hwsim_survey(struct hwsim *hwsim, unsigned int radio,
		  const struct hwsim_survey *survey)
{
	put(hwsim, begin_for_sender(hwsim, HWSIM_CMD_SURVEY, radio),
	    HWSIM_ATTR_FRAME, survey, sizeof(*survey));
}

int hwsim_flush(struct hwsim *hwsim, struct error *error)
{
	write_output(hwsim);
	if (hwsim->output_errno)
		return error_set(error, "the medium cannot deliver frames: %s",
				 strerror(hwsim->output_errno));
	return 0;
}
