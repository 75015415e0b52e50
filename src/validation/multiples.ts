/** A number as it was written: digits, and the power of ten that they are multiplied by. */
function decimalOf(value: number): [digits: bigint, power: number] {
  const [mantissa = '', exponent] = value.toExponential().split('e');
  const [whole, fraction = ''] = mantissa.split('.');
  return [BigInt(whole + fraction), Number(exponent) - fraction.length];
}

export function isMultiple(value: number, step: number): boolean {
  if (!Number.isFinite(value) || step === 0) return false;
  const [[digits, power], [stepDigits, stepPower]] = [decimalOf(value), decimalOf(step)];
  const scaled = (it: bigint, own: number): bigint =>
    it * 10n ** BigInt(own - Math.min(power, stepPower));
  return (
    scaled(digits, power) % scaled(stepDigits, stepPower) === 0n ||
    (Number.isInteger(step) && value % step === 0)
  );
}
