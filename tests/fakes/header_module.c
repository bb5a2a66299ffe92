// SPDX-License-Identifier: MIT OR GPL-2.0
// A kernel module that gives a guest a Pi's header: 28 GPIO lines that stay driven after their owner has died, as a
// Pi's do without strict_gpiod, and two PWM channels. Their state is in /sys/module/header/parameters.
#include <linux/gpio/driver.h>
#include <linux/module.h>
#include <linux/platform_device.h>
#include <linux/pwm.h>

static int levels[28], writes[28], pulse_ns[2];
module_param_array(levels, int, NULL, 0444);
module_param_array(writes, int, NULL, 0444);
module_param_array(pulse_ns, int, NULL, 0444);

static int get(struct gpio_chip *chip, unsigned line) { return levels[line]; }
static void set(struct gpio_chip *chip, unsigned line, int level) { levels[line] = level, writes[line]++; }
static int as_input(struct gpio_chip *chip, unsigned line) { return 0; }
static int as_output(struct gpio_chip *chip, unsigned line, int level) { return set(chip, line, level), 0; }

static int apply(struct pwm_chip *chip, struct pwm_device *channel, const struct pwm_state *state)
{
    pulse_ns[channel->hwpwm] = state->enabled ? state->duty_cycle : 0;
    return 0;
}

static struct gpio_chip lines = {
    .label = "pinctrl-rp1", .base = -1, .ngpio = 28,
    .get = get, .set = set, .direction_input = as_input, .direction_output = as_output,
};
static const struct pwm_ops pulse_ops = {.apply = apply};
static struct pwm_chip pulses = {.ops = &pulse_ops, .npwm = 2};

static int __init start(void)
{
    lines.parent = pulses.dev = &platform_device_register_simple("header", -1, NULL, 0)->dev;
    return gpiochip_add_data(&lines, NULL) ?: pwmchip_add(&pulses);
}
module_init(start);
MODULE_LICENSE("Dual MIT/GPL");
