// SPDX-License-Identifier: GPL-2.0-only
/* Works out who senses a signal, and what each of them receives. */
#include "medium/channel.h"

#include <stdlib.h>
#include <sys/param.h>

#include "medium/interference.h"
#include "phy/error_rate.h"

/* A frame that is 10 dB stronger takes a receiver away from another. */
#define CAPTURE_SINR 10

static bool channel_draw(struct channel *channel, double probability)
{
	return probability > 0 && prng_uniform(&channel->prng) < probability;
}

static uint64_t antenna_busy_until_us(const struct channel_antenna *antenna)
{
	return MAX(antenna->sending_until_us, antenna->hearing_until_us);
}

static void antenna_count_busy(struct channel_antenna *antenna,
			       const struct channel_signal *signal)
{
	uint64_t from_us = MAX(antenna_busy_until_us(antenna),
			       signal->start_us);

	if (signal->end_us > from_us)
		antenna->survey.busy_us += signal->end_us - from_us;
}

static void antenna_send(struct channel_antenna *antenna,
			 const struct channel_signal *signal)
{
	antenna_count_busy(antenna, signal);
	antenna->survey.sending_us += signal->end_us - signal->start_us;
	antenna->sending_until_us = MAX(antenna->sending_until_us,
					signal->end_us);
}

static void antenna_hear(struct channel_antenna *antenna,
			 const struct channel_signal *signal)
{
	uint64_t overlap_end_us = MIN(antenna->hearing_until_us,
				      signal->end_us);

	antenna_count_busy(antenna, signal);
	if (overlap_end_us > signal->start_us)
		antenna->garbled_until_us = MAX(antenna->garbled_until_us,
						overlap_end_us);
	antenna->hearing_until_us = MAX(antenna->hearing_until_us,
					signal->end_us);
}

void channel_begin(struct channel *channel, struct channel_signal *signal)
{
	bool has_sinr = channel->reception == MEDIUM_SINR;
	struct emission *emission = NULL;

	if (has_sinr || channel->capture_ratio > 0) {
		emission = emissions_add(&channel->emissions, channel->radios,
					 signal->start_us, signal->end_us);
		emission->detection_snr =
			(float)phy_detection_sinr(signal->rate);
	}
	antenna_send(&channel->antennas[signal->sender], signal);
	signal->emission = emission;
	signal->listener_count = 0;
	for (uint32_t radio = 0; radio < channel->radios; radio++) {
		struct medium_link link;
		bool crosses;

		if (radio == signal->sender)
			continue;
		link = channel->link(channel->context, signal->start_us,
				     signal->sender, radio);
		if (has_sinr) {
			link.sensed = link.snr >= emission->detection_snr;
			link.delivery *= link.sensed;
		}
		if (emission && (has_sinr || link.sensed))
			emission->snr[radio] = (float)link.snr;
		crosses = channel_draw(channel, link.delivery);
		if (!crosses && !link.sensed)
			continue;
		antenna_hear(&channel->antennas[radio], signal);
		signal->listeners[signal->listener_count++] =
			(struct channel_listener){ radio, crosses };
	}
}

static bool preamble_is_found(const struct channel *channel,
			      const struct channel_signal *signal,
			      uint32_t radio)
{
	const struct emission *emission = signal->emission;
	double interference = interference_peak(
		channel->emissions, emission, radio, signal->start_us,
		signal->start_us + phy_preamble_us(signal->rate));
	bool is_held = interference_holds_receiver(channel->emissions, emission,
						   radio);

	return emission->snr[radio] / (1 + interference) >=
	       (is_held ? CAPTURE_SINR : emission->detection_snr);
}

/*
 * Each frame of an aggregate meets only the interference during its own part of
 * the signal. A bystander needs only the first, which tells it the NAV.
 */
static uint64_t frames_received(struct channel *channel,
				const struct channel_signal *signal,
				uint32_t radio, bool *collided)
{
	uint32_t count = signal->receiver == radio ? signal->frame_count : 1;
	uint64_t start_us = signal->start_us + phy_preamble_us(signal->rate);
	uint64_t length_us = signal->end_us - start_us, total = 0, done = 0;
	double snr = signal->emission->snr[radio];
	uint64_t received = 0;

	*collided = !preamble_is_found(channel, signal, radio);
	if (*collided)
		return 0;
	for (uint32_t i = 0; i < signal->frame_count; i++)
		total += signal->frame_bytes[i];
	for (uint32_t i = 0; i < count && total; i++) {
		uint32_t bytes = signal->frame_bytes[i];
		double interference = interference_peak(
			channel->emissions, signal->emission, radio,
			start_us + length_us * done / total,
			start_us + length_us * (done + bytes) / total);
		double draw = prng_uniform(&channel->prng);

		done += bytes;
		if (draw < phy_success(signal->rate, bytes, snr, interference))
			received |= UINT64_C(1) << i;
		else if (interference > 0 && !*collided)
			*collided = draw <
				    phy_success(signal->rate, bytes, snr, 0);
	}
	return received;
}

static bool signal_is_garbled(const struct channel *channel,
			      const struct channel_signal *signal,
			      uint32_t radio)
{
	if (channel->antennas[radio].garbled_until_us <= signal->start_us)
		return false;
	return !signal->emission ||
	       signal->emission->snr[radio] <
		       channel->capture_ratio *
			       interference_peak(channel->emissions,
						 signal->emission, radio,
						 signal->start_us,
						 signal->end_us);
}

/* Returns a bit for each frame that a radio gets of a signal that crossed to it. */
static uint64_t channel_receive(struct channel *channel,
				const struct channel_signal *signal,
				uint32_t radio, bool *collided)
{
	*collided = channel_sent_since(channel, radio, signal->start_us) ||
		    (channel->reception == MEDIUM_COLLISIONS &&
		     signal_is_garbled(channel, signal, radio));
	if (*collided)
		return 0;
	if (channel->reception != MEDIUM_SINR)
		return UINT64_MAX;
	return frames_received(channel, signal, radio, collided);
}

void channel_end(struct channel *channel, struct channel_signal *signal)
{
	signal->arrived = 0;
	for (uint32_t i = 0; i < signal->listener_count; i++) {
		struct channel_listener *listener = &signal->listeners[i];
		uint32_t radio = listener->radio;
		uint64_t received;
		bool collided;

		if (!listener->decodes)
			continue;
		received = channel_receive(channel, signal, radio, &collided);
		listener->decodes = received;
		if (received)
			channel->antennas[radio].survey.receiving_us +=
				signal->end_us - signal->start_us;
		if (signal->receiver == radio)
			signal->arrived = received;
		if (signal->receiver == radio ||
		    signal->receiver == MEDIUM_BROADCAST)
			channel->collision_count += collided;
	}
	if (signal->emission)
		signal->emission->has_ended = true;
}

void channel_free(struct channel *channel)
{
	emissions_free(channel->emissions);
	free(channel->antennas);
}

bool channel_sent_since(const struct channel *channel, uint32_t radio,
			uint64_t since_us)
{
	return channel->antennas[radio].sending_until_us > since_us;
}

/* A signal is counted whole when it begins, so what is still to come is taken off. */
struct medium_survey channel_survey(const struct channel *channel,
				    uint32_t radio, uint64_t now_us)
{
	const struct channel_antenna *antenna = &channel->antennas[radio];
	struct medium_survey survey = antenna->survey;

	survey.busy_us -= MAX(antenna_busy_until_us(antenna), now_us) - now_us;
	survey.sending_us -= MAX(antenna->sending_until_us, now_us) - now_us;
	return survey;
}
